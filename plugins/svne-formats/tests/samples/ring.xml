<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="Köln"><coordinates><x>0</x><y>0</y></coordinates></node>
   <node id="Bern"><coordinates><x>3</x><y>4</y></coordinates></node>
   <node id="Graz"><coordinates><x>3</x><y>0</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Köln</source><target>Bern</target>
    <preInstalledModule><capacity>40.0</capacity><cost>0</cost></preInstalledModule></link>
   <link id="L2"><source>Bern</source><target>Graz</target>
    <additionalModules><addModule><capacity>999.0</capacity></addModule></additionalModules></link>
   <link id="L3"><source>Graz</source><target>Köln</target></link>
  </links>
 </networkStructure>
</network>

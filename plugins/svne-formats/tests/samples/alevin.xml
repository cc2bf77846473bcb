<?xml version="1.0" encoding="UTF-8"?>
<Scenario>
 <SubstrateNetwork>
  <SubstrateNode id="1" coordinateX="0" coordinateY="0">
   <Resource type="IdResource"><Parameter name="Id" value="Köln"/></Resource>
   <Resource type="CpuResource"><Parameter name="Cycles" value="90"/></Resource>
  </SubstrateNode>
  <SubstrateNode id="2" coordinateX="3" coordinateY="4">
   <Resource type="CpuResource"><Parameter name="Cycles" value="80"/></Resource>
   <Resource type="EnergyResource"><Parameter name="Idle" value="5"/></Resource>
  </SubstrateNode>
  <SubstrateLink id="3" source="1" destination="2">
   <Resource type="BandwidthResource"><Parameter name="Bandwidth" value="40"/></Resource>
  </SubstrateLink>
  <SubstrateLink id="4" source="2" destination="1">
   <Resource type="BandwidthResource"><Parameter name="Bandwidth" value="30"/></Resource>
  </SubstrateLink>
 </SubstrateNetwork>
 <VirtualNetwork layer="1">
  <VirtualNode id="5"><Demand type="IdDemand"><Parameter name="DemandedId" value="Köln"/></Demand></VirtualNode>
  <VirtualNode id="6"><Demand type="CpuDemand"><Parameter name="DemandedCycles" value="7"/></Demand></VirtualNode>
  <VirtualLink id="7" source="5" destination="6">
   <Demand type="BandwidthDemand"><Parameter name="DemandedBandwidth" value="2"/></Demand>
  </VirtualLink>
  <VirtualLink id="8" source="6" destination="5">
   <Demand type="BandwidthDemand"><Parameter name="DemandedBandwidth" value="9"/></Demand>
  </VirtualLink>
 </VirtualNetwork>
</Scenario>

# Three sites; a link is listed twice, and one loops.
graph [
  label "ring"
  node [ id 10 label "Köln" Longitude 6.96 Latitude 50.94 ]
  node [ id 20 label "Z&#252;rich" Longitude 8.54 Latitude 47.37 ]
  node [ id 35 label "Köln" ]
  edge [ source 10 target 20 LinkSpeedRaw 1000000000.0 ]
  edge [ source 20 target 10 LinkSpeedRaw 2500000000.0 ]
  edge [ source 20 target 35 LinkSpeedRaw 155000000.0 ]
  edge [ source 35 target 10 ]
  edge [ source 35 target 35 ]
]

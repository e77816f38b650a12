"""A small file in each format, made for these tests."""

EVRP = """TYPE: EVRP
DIMENSION: 3
STATIONS: 1
ENERGY_CAPACITY: 26
ENERGY_CONSUMPTION: 2.0
EDGE_WEIGHT_FORMAT: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6.5 0
4 3 0
DEMAND_SECTION
1 0
2 5
3 5
CAPACITY: 9
STATIONS_COORD_SECTION
4
DEPOT_SECTION
1
-1
"""
EVRPTW = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 99 0
S0 f 3 0 0 0 99 0
C1 c 3 4 5 0 99 9
C2 c 6.5 0 5 0 99 9

Q Vehicle fuel tank capacity /26/
C Vehicle load capacity /200.0/
r fuel consumption rate /2.0/
g inverse refueling rate /0.5/
v average Velocity /1.0/
"""
CORDEAU = "2 4 2 1\n0 80\n1 3 4 0 7 1 1 1\n2 6.5 0 0 7 1 1 1\n3 0 0 0 0 0 0\n"
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.1 4\n3 6 0\nEOF"
TABLE = 'name;type;lat;lon;capacity\nA;depot;0;0;\n"B;";city;0,5;1.000;\nS;station;1;0;2\n'
GRAPHML = """<graphml><key id="x" attr.name="x"/><key id="y" attr.name="y"/>
<key id="l" attr.name="length"/><key id="g" attr.name="geometry"/><key id="c" attr.name="crs"/>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="a"><data key="x">0</data><data key="y">0</data></node>
<node id="b"><data key="x">0.01</data><data key="y">0</data></node>
<node id="c"><data key="x">0.01</data><data key="y">0.01</data></node>
<edge id="0" source="a" target="b"><data key="l">1200</data></edge>
<edge id="0" source="a" target="b"><data key="l">5000</data></edge>
<edge id="0" source="b" target="c"><data key="l">0</data></edge>
<edge id="0" source="c" target="a"><data key="l">2400</data>
<data key="g">LINESTRING (0.01 0.01, 0 0.01, 0 0)</data></edge>
</graph></graphml>"""
VRPTW = """TYPE: VRPTW
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
CAPACITY: 9
VEHICLES: 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 0
DEMAND_SECTION
1 0
2 5
3 6
TIME_WINDOW_SECTION
1 0 90
2 10 20
3 0 30
SERVICE_TIME_SECTION
1 0
2 1
3 2
VEHICLES_DEPOT_SECTION
1 1
2 1
VEHICLES_MAX_DURATION_SECTION
1 95
2 95
"""
SOLOMON = """triangle

VEHICLE
NUMBER  CAPACITY
  2     9

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME
0 0 0 0 0 90 0
1 3 4 5 10 20 1
2 6 0 6 0 30 2
"""
CORDEAU_TW = """6 2 2 1
0 9
1 3 4 1 5 1 1 1 10 20
2 6 0 2 6 1 1 1 0 30
3 0 0 0 0 0 0 0 90
"""
DAY_TABLE = """type,x,y,vans,payload,load,service (min),window,due,charge time
depot,0,0,2,9,,,8-5 pm,,
city,3,4,,,5,10,,2027-05-31 12:00,
station,3,0,,,,,,,1 h 5 min
"""

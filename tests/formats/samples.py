"""Small files in each format, and a way to compare networks."""

import json


def edges(network):
    """Such as {"a>b": 2.0, "b-c": None}: ">" for one-way, and the length where it is known."""
    return {
        f"{source}>{target}" if one_way else "-".join(sorted((source, target))): (
            None if length != length else length
        )
        for source, target, length, one_way in network.edges.itertuples(index=False)
    }


def pairs(links):
    """Distinct pairs of different nodes, as text."""
    return {frozenset((str(a), str(b))) for a, b, *_ in links if a != b}


def pairs_of(network):
    return pairs(network.edges.itertuples(index=False))


def notes(network):
    return " ".join(network.origin.notes)


def geojson(*lines, **members):
    """From (properties, coordinates)."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": points and {"type": "LineString", "coordinates": points},
        }
        for properties, points in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


MATPOWER = """function mpc = tiny
%{
mpc.bus = [ 9 9 ];
%}
mpc.version = '2';
mpc.bus = [
    1 3 0 0 0 0 1 1  0.0 135 / sqrt(3) 1 1.1 0.9;  % a comment with ] and '
    2 1 0 0 0 0 1 1 -2.5 135 1 1.1 0.9
    3, 1, 0, 0, 0, 0, 1, 1, -4, ...  goes on
       135, 1, 1.1, 0.9;  7 1 0 0 0 0 1 1 -5 135 1 1.1 0.9;
    8 4 0 0 0 0 1 1 0 135 1 1.1 0.9;
];
mpc.branch = [
    1 2 0 1 - 0.5 0 0 0 0 0 0 1 -360 360;
    2 3 0 (1 + 2) 0 0 0 0 0 0 1 -360 360;
    1 3 0 0.1 0 0 0 0 0 0 0 -360 360;
%   1 7 0 0.1 0 0 0 0 0 0 1 -360 360;
    3 8 0 0.1 0 0 0 0 0 0 1 -360 360;
];
mpc.dcline = [ 3 7 1 10 8.9 ];
mpc.bus_name = { 'One'; 'It''s 5% }'; 'Three'; 'Seven'; 'Eight' };
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;
"""


def psse(version, winding_status=1):
    new = version >= 34
    rates = "'a, b/c'," + "0," * 12 if new else "0," * 3
    old = version < 31
    bus_rest = "0.0,0.0,1,1,1.0,-{}.5,1" if old else "1,1,1,1.0,-{}.5"
    metered = "" if old else "1,"
    buses = "".join(
        f"{bus},'B/{bus}, x', 230.0,{4 if bus == 9 else 1},{bus_rest.format(bus)}\n"
        for bus in range(1, 12)
    )
    return (
        "@!IC,SBASE,REV\n" * new
        + f"0, 100.00, {version}, 0, 1, 60.00 / PSS(R)E\n0 title\n\n"
        + 'GENERAL, THRSHZ=0.0001\nRATING, 1, "RATE1 "\n0 / END OF SYSTEM-WIDE DATA\n' * new
        + f"{buses}0\n2,'1',1\n0\n"
        + "0\n" * (not old)
        + "1,'1',40\n0\n"
        + f"1,-2,'1 ',0,0.1,0,{rates}0,0,0,0,1,{metered}12.5\n"
        + f"1,3,'1 ',0,0.1,0,{rates}0,0,0,0,0,{metered}7\n"
        + "2 3 '1' 0 0.1\n3,9,,0,0.1\n0\n"
        + f"1,11,'1',0.0001,{'0,' * 12}0\n2,11,'1',0.0001,{'0,' * 12}1\n0\n" * new
        + "3,4,0,'1 ',1,1,1,0,0,2,'T',1\n0,0.1,100\n1.0\n1.0\n"
        + f"4,5,6,'1 ',1,1,1,0,0,2,'T3',{winding_status}\n0\n1\n1\n1\n0\n0\n"
        + "'DC 1',1,5\n6,2\n7,2\n'DC 2',0,5\n1,2\n7,2\n0\n"
        + "'VSC',1,0.7\n7,1,1\n8,2,1\n0\n"
        + "2,1,1.05,0.95\n0\n" * old
        + "0\n"
        + "'MT',2,3,2,1\n8,2\n10,2\n1,8\n2,10\n3,0\n1,3,'1'\n3,-2,'1'\n0\n0\n0\n0\n0\n"
        + "'SVC',2,0,1\n'UPFC',10,11,1\n0\nQ\n"
    )


PSLF = """title
bus data in a title
!
bus data  [ 5]  ty vsched volt angle ar zone vmax vmin in out pid L own st latitude longitude
 1 "A: north" 380.00 " " 0 : 0 1 1  0.0 1 1 1.1 0.9 400101 391231 0 0 1 0 47.5 8.5
 2 "B       " 380.00 " " 0 : 1 1 1 -1.0 1 1 1.1 0.9 400101 391231 0 0 1 0 46.5 7.5
 3 "C       " 220.00 " " 0 : 1 1 1 -2.0 1 1 1.1 0.9 400101 391231 0 0 1 0 0 0
 4 "D       "  20.00 " " 0 : 1 1 1 -3.0 1 1 1.1 0.9 400101 391231 0 0 1 0 0 0
 5 "E       "  20.00 " " 0 : 1 1 1 -3.0 1 1 1.1 0.9 400101 391231 0 0 1 0 0 0
branch data  [ 4]  ck se long_id_ st resist react charge rate1 rate2 rate3 rate4 aloss lngth
 1 "A: north" 380.00 2 "B" 380.00 "1 " 1 "  " : 1 0 0.1 0 0 0 0 0 1 10.0 /
   1 201 0
 1 "A: north" 380.00 2 "B" 380.00 "1 " 2 "  " : 2 0 0.1 0 0 0 0 0 1 5.0 /
   1 201 0
# 1 "A: north" 380.00 4 "D" 380.00 "1 " 1 "  " : 1 0 0.1 0 0 0 0 0 1 5.0
 1 "A: north" 380.00 3 "C" 380.00 "1 " 1 "  " : 1 0 0.1 0 0 0 0 0 1 5.0
 1 "A: north" 380.00 3 "C" 380.00 "1 " 2 "  " : 0 0 0.1 0 0 0 0 0 1 5.0
transformer data  [ 1]
 2 "B" 380.00 3 "C" 220.00 "1 " " " : 1 1 -1 " " 0.0 0 -1 " " 0.0 4 "D" 20.0 1 1 100
interface branch data  [ 1]
 1 "A: north" 380.00 5 "E" 380.00 "1 " : 1 1.0
dc bus data  [ 2]
 1 "R" 500.0 : 1 1 1
 2 "I" 500.0 : 1 1 1
dc line data  [ 1]
 1 "R" 500.0 2 "I" 500.0 "1 " " " : 1 1 1
dc converter data  [ 2]
 4 "D" 20.0 1 "R" 500.0 "1 " " " : 1
 5 "E" 20.0 2 "I" 500.0 "1 " " " : 1
end
"""

EPANET = """[TITLE]
A [small] one
[junctions]
 a 10 ; comment
 b 9
 "c d" 8
 e 7
[RESERVOIRS]
 r 50
[TANKS]
 t 20 1 0 2 3 0
[PIPES]
 1 a b 100 12 100 0 Open
 2 b "c d" 200 12 100 0 CV
 3 a e 300 12 100 Closed
 4 e t 400 12 100 0 Closed
 5 b t 500 12 100
[PUMPS]
 p r a HEAD 1
 q r b HEAD 1
[VALVES]
 v "c d" e 12 PRV 5 0
 w b e 12 TCV 5 0
[STATUS]
 4 OPEN
 5 closed
 q 0
[COORDINATES]
 a 1 2
 b 3 4
[END]
"""

SWMM = """[JUNCTIONS]
;;Name Elevation
J1 10
J2 9
[DIVIDERS]
D 8 C3 CUTOFF 1
[STORAGE]
S 7
[OUTFALLS]
Out 1 FREE
[CONDUITS]
C1 j1 J2 400 0.01 0 0
[PUMPS]
P J2 D curve OFF
[WEIRS]
W D S TRANSVERSE 0 3
[OUTLETS]
O S OUT 0 TABULAR/DEPTH c
[MAP]
Units Degrees
[COORDINATES]
J1 8.5 47.5
"""

TNTP = """<NUMBER OF NODES> 4
<NUMBER OF LINKS> 3
<END OF METADATA>
~ init term capacity length time ;
 1 2 900 6 1 0.15 4 0 0 1 ;
 2 1 900 6 1 0.15 4 0 0 1 ;
 2 3 900 4.5 1;
"""

PAJEK = """% a comment
*Network mixed
*Vertices 4
1 "New York" 0.1 0.2 0.5 ic Red
2 b 0.4 0.6
3 "c" 0.4 0.9
4 "lone" 0.5 0.5
*Arcs
1 2 3.5 c Blue
*Edgeslist
3 1 2
"""

GML = """Creator "x" # a comment [
graph [ directed 1
  node [ id 1 label "Z&#252;rich" graphics [ x 0 y 0 ] ]
  node [ id 2 label "R&D [x]" graphics [ x 3 y 4 ] ]
  edge [ source 1 target 2 ]
  edge [ source 1 target 2 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="edge" attr.name="length" attr.type="double"><default>2.5</default></key>
<key id="s" for="edge" attr.name="source" attr.type="string"/>
<graph edgedefault="undirected">
<node id="a"/><node id="b"/>
<node id="c"><graph edgedefault="directed"><node id="c::d"/>
<edge source="c::d" target="a"/></graph></node>
<edge source="a" target="b"><data key="l">7</data><data key="s">survey</data></edge>
<edge source="b" target="c" directed="true"/>
</graph></graphml>
"""

GEXF = """<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz">
<graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="length"><default>2.5</default></attribute>
</attributes>
<nodes><node id="a" label="A town"><viz:position x="1" y="2"/></node>
<node id="b"/><node id="c"/></nodes>
<edges><edge source="a" target="b"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
<edge source="b" target="c" type="mutual"/></edges>
</graph></gexf>
"""

MATRIX_MARKET = "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 -1.5\n2 3 2\n3 1 0\n"

_BUSES = {"columns": ["name", "in_service"], "index": [0, 1], "data": [["a", True], ["b", True]]}
_LINES = {"columns": ["from_bus", "to_bus", "length_km"], "index": [0], "data": [[0, 1, 2.5]]}
PANDAPOWER = json.dumps(
    {
        "_class": "pandapowerNet",
        "_object": {
            "bus": {"_object": json.dumps(_BUSES), "orient": "split"},
            "line": {"_object": json.dumps(_LINES), "orient": "split"},
        },
    }
)

SUMO = """<?xml version="1.0" encoding="UTF-8"?>
<!-- <configuration><input/></configuration> -->
<net version="1.16">
<location netOffset="-400000,-5000000" convBoundary="0,0,900,400" origBoundary="0,0,1,1"
 projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
<edge id=":q_0" function="internal"><lane id=":q_0_0" index="0" speed="9" length="5"/></edge>
<edge id="high" from="p" to="q" name="High St" priority="1" type="highway.primary"
 shape="0,0 250,60 500,0">
<lane id="high_0" index="0" allow="pedestrian" speed="2.78" length="510"/>
<lane id="high_1" index="1" disallow="pedestrian tram" speed="13.89" length="510"/>
<lane id="high_2" index="2" speed="13.89" length="510"/></edge>
<edge id="-high" from="q" to="p" priority="1" type="highway.primary">
<lane id="-high_0" index="0" allow="bicycle" speed="5" length="510"/></edge>
<edge id="low" from="q" to="r" priority="1" type="highway.track">
<lane id="low_0" index="0" speed="8" length="400"/></edge>
<edge id="back" from="r" to="p" priority="1"><lane id="back_0" index="0" speed="8" length="640"/>
</edge>
<junction id="p" type="priority" x="0" y="0" incLanes="" intLanes=""/>
<junction id="q" type="priority" x="500" y="0" incLanes="" intLanes=""/>
<junction id="r" type="priority" x="500" y="400" incLanes="" intLanes=""/>
<junction id=":q_0_0" type="internal" x="500" y="1" incLanes="" intLanes=""/>
</net>
"""

EVERY_FORMAT = {
    "a.net.xml": SUMO,
    "matrix.csv": ",a,b,c\na,0,1.5,0\nb,1.5,0,2\nc,0,0,0\n",
    "a.adjlist": "a b c d\nb c\nc\nd\n",
    "b.json": '{"nodes": [{"id": "a"}, {"id": 2}], "links": [{"source": "a", "target": 2}]}',
    "c.raw": psse(30),
    "a.csv": 'from,to,length,oneway\n"a, b",2,1.5,yes\n2,3,20,no\n3,4,,-1\n',
    "b.csv": "a;b;1,5\nb;c;2\nc;d;3\n",
    "reaches.csv": "HYRIV_ID,NEXT_DOWN\n1,3\n2,3\n3,0\n",
    "out.list": "% bip unweighted\n1 1 1\n1 2 1\n",
    "a.m": MATPOWER,
    "a.raw": psse(33),
    "b.raw": psse(35),
    "a.epc": PSLF,
    "a.inp": EPANET,
    "b.inp": SWMM,
    "a_net.tntp": TNTP,
    "a.net": PAJEK,
    "a.gml": GML,
    "a.graphml": GRAPHML,
    "a.gexf": GEXF,
    "a.mtx": MATRIX_MARKET,
    "a.json": PANDAPOWER,
    "a.geojson": geojson(({"n": 1}, [[0, 0], [1, 1]]), ({"n": 2}, [[1, 1], [2, 1], [2, 2]])),
    "b.geojson": geojson(({"from": 1, "to": 2}, [[0, 0], [1, 1]]), ({"from": 2, "to": 3}, None)),
}

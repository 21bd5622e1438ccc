<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,750.00,300.00" origBoundary="0.00,0.00,750.00,300.00" projParameter="!"/>

    <edge id=":1_0" function="internal">
        <lane id=":1_0_0" index="0" speed="13.89" length="14.40" shape="148.40,157.20 148.40,142.80"/>
    </edge>
    <edge id=":1_1" function="internal">
        <lane id=":1_1_0" index="0" speed="13.89" length="11.20" shape="154.00,151.60 142.80,151.60"/>
    </edge>
    <edge id=":1_2" function="internal">
        <lane id=":1_2_0" index="0" speed="13.89" length="11.20" shape="142.80,148.40 154.00,148.40"/>
    </edge>
    <edge id=":2_0" function="internal">
        <lane id=":2_0_0" index="0" speed="13.89" length="14.40" shape="298.40,157.20 298.40,142.80"/>
    </edge>
    <edge id=":2_1" function="internal">
        <lane id=":2_1_0" index="0" speed="13.89" length="14.40" shape="307.20,151.60 292.80,151.60"/>
    </edge>
    <edge id=":2_2" function="internal">
        <lane id=":2_2_0" index="0" speed="13.89" length="14.40" shape="301.60,142.80 301.60,157.20"/>
    </edge>
    <edge id=":2_3" function="internal">
        <lane id=":2_3_0" index="0" speed="13.89" length="14.40" shape="292.80,148.40 307.20,148.40"/>
    </edge>
    <edge id=":3_0" function="internal">
        <lane id=":3_0_0" index="0" speed="13.89" length="14.40" shape="448.40,157.20 448.40,142.80"/>
    </edge>
    <edge id=":3_1" function="internal">
        <lane id=":3_1_0" index="0" speed="13.89" length="11.20" shape="454.00,151.60 442.80,151.60"/>
    </edge>
    <edge id=":3_2" function="internal">
        <lane id=":3_2_0" index="0" speed="13.89" length="11.20" shape="442.80,148.40 454.00,148.40"/>
    </edge>
    <edge id=":4_0" function="internal">
        <lane id=":4_0_0" index="0" speed="13.89" length="14.40" shape="598.40,157.20 598.40,142.80"/>
    </edge>
    <edge id=":4_1" function="internal">
        <lane id=":4_1_0" index="0" speed="13.89" length="11.20" shape="604.00,151.60 592.80,151.60"/>
    </edge>
    <edge id=":4_2" function="internal">
        <lane id=":4_2_0" index="0" speed="13.89" length="11.20" shape="592.80,148.40 604.00,148.40"/>
    </edge>

    <edge id="1-2" from="1" to="2" priority="6">
        <lane id="1-2_0" index="0" speed="13.89" length="138.80" shape="154.00,148.40 292.80,148.40"/>
    </edge>
    <edge id="1-south1" from="1" to="south1" priority="3">
        <lane id="1-south1_0" index="0" speed="13.89" length="142.80" shape="148.40,142.80 148.40,0.00"/>
    </edge>
    <edge id="1-west" from="1" to="west" priority="6">
        <lane id="1-west_0" index="0" speed="13.89" length="142.80" shape="142.80,151.60 0.00,151.60"/>
    </edge>
    <edge id="2-1" from="2" to="1" priority="6">
        <lane id="2-1_0" index="0" speed="13.89" length="138.80" shape="292.80,151.60 154.00,151.60"/>
    </edge>
    <edge id="2-3" from="2" to="3" priority="6">
        <lane id="2-3_0" index="0" speed="13.89" length="135.60" shape="307.20,148.40 442.80,148.40"/>
    </edge>
    <edge id="2-north2" from="2" to="north2" priority="3">
        <lane id="2-north2_0" index="0" speed="13.89" length="142.80" shape="301.60,157.20 301.60,300.00"/>
    </edge>
    <edge id="2-south2" from="2" to="south2" priority="3">
        <lane id="2-south2_0" index="0" speed="13.89" length="142.80" shape="298.40,142.80 298.40,0.00"/>
    </edge>
    <edge id="3-2" from="3" to="2" priority="6">
        <lane id="3-2_0" index="0" speed="13.89" length="135.60" shape="442.80,151.60 307.20,151.60"/>
    </edge>
    <edge id="3-4" from="3" to="4" priority="6">
        <lane id="3-4_0" index="0" speed="13.89" length="138.80" shape="454.00,148.40 592.80,148.40"/>
    </edge>
    <edge id="3-south3" from="3" to="south3" priority="3">
        <lane id="3-south3_0" index="0" speed="13.89" length="142.80" shape="448.40,142.80 448.40,0.00"/>
    </edge>
    <edge id="4-3" from="4" to="3" priority="6">
        <lane id="4-3_0" index="0" speed="13.89" length="138.80" shape="592.80,151.60 454.00,151.60"/>
    </edge>
    <edge id="4-east" from="4" to="east" priority="6">
        <lane id="4-east_0" index="0" speed="13.89" length="146.00" shape="604.00,148.40 750.00,148.40"/>
    </edge>
    <edge id="4-south4" from="4" to="south4" priority="3">
        <lane id="4-south4_0" index="0" speed="13.89" length="142.80" shape="598.40,142.80 598.40,0.00"/>
    </edge>
    <edge id="east-4" from="east" to="4" priority="6">
        <lane id="east-4_0" index="0" speed="13.89" length="146.00" shape="750.00,151.60 604.00,151.60"/>
    </edge>
    <edge id="north1-1" from="north1" to="1" priority="3">
        <lane id="north1-1_0" index="0" speed="13.89" length="142.80" shape="148.40,300.00 148.40,157.20"/>
    </edge>
    <edge id="north2-2" from="north2" to="2" priority="3">
        <lane id="north2-2_0" index="0" speed="13.89" length="142.80" shape="298.40,300.00 298.40,157.20"/>
    </edge>
    <edge id="north3-3" from="north3" to="3" priority="3">
        <lane id="north3-3_0" index="0" speed="13.89" length="142.80" shape="448.40,300.00 448.40,157.20"/>
    </edge>
    <edge id="north4-4" from="north4" to="4" priority="3">
        <lane id="north4-4_0" index="0" speed="13.89" length="142.80" shape="598.40,300.00 598.40,157.20"/>
    </edge>
    <edge id="south2-2" from="south2" to="2" priority="3">
        <lane id="south2-2_0" index="0" speed="13.89" length="142.80" shape="301.60,0.00 301.60,142.80"/>
    </edge>
    <edge id="west-1" from="west" to="1" priority="6">
        <lane id="west-1_0" index="0" speed="13.89" length="142.80" shape="0.00,148.40 142.80,148.40"/>
    </edge>

    <tlLogic id="1" type="static" programID="0" offset="0">
        <phase duration="27" state="GGr" name="arterial"/>
        <phase duration="3"  state="yyr"/>
        <phase duration="27" state="rrG" name="side road"/>
        <phase duration="3"  state="rry"/>
    </tlLogic>
    <tlLogic id="2" type="static" programID="0" offset="0">
        <phase duration="27" state="GGrr" name="arterial"/>
        <phase duration="3"  state="yyrr"/>
        <phase duration="27" state="rrGG" name="side road"/>
        <phase duration="3"  state="rryy"/>
    </tlLogic>
    <tlLogic id="3" type="static" programID="0" offset="0">
        <phase duration="27" state="GGr" name="arterial"/>
        <phase duration="3"  state="yyr"/>
        <phase duration="27" state="rrG" name="side road"/>
        <phase duration="3"  state="rry"/>
    </tlLogic>
    <tlLogic id="4" type="static" programID="0" offset="0">
        <phase duration="27" state="GGr" name="arterial"/>
        <phase duration="3"  state="yyr"/>
        <phase duration="27" state="rrG" name="side road"/>
        <phase duration="3"  state="rry"/>
    </tlLogic>

    <junction id="1" type="traffic_light" x="150.00" y="150.00" incLanes="north1-1_0 2-1_0 west-1_0" intLanes=":1_0_0 :1_1_0 :1_2_0" shape="146.80,157.20 150.00,157.20 150.44,154.98 151.00,154.20 151.78,153.64 152.78,153.31 154.00,153.20 154.00,146.80 151.78,146.36 151.00,145.80 150.44,145.02 150.11,144.02 150.00,142.80 146.80,142.80 146.36,145.02 145.80,145.80 145.02,146.36 144.02,146.69 142.80,146.80 142.80,153.20 145.02,153.64 145.80,154.20 146.36,154.98 146.69,155.98">
        <request index="0" response="110" foes="110" cont="0"/>
        <request index="1" response="000" foes="001" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="2" type="traffic_light" x="300.00" y="150.00" incLanes="north2-2_0 3-2_0 south2-2_0 1-2_0" intLanes=":2_0_0 :2_1_0 :2_2_0 :2_3_0" shape="296.80,157.20 303.20,157.20 303.64,154.98 304.20,154.20 304.98,153.64 305.98,153.31 307.20,153.20 307.20,146.80 304.98,146.36 304.20,145.80 303.64,145.02 303.31,144.02 303.20,142.80 296.80,142.80 296.36,145.02 295.80,145.80 295.02,146.36 294.02,146.69 292.80,146.80 292.80,153.20 295.02,153.64 295.80,154.20 296.36,154.98 296.69,155.98">
        <request index="0" response="1010" foes="1010" cont="0"/>
        <request index="1" response="0000" foes="0101" cont="0"/>
        <request index="2" response="1010" foes="1010" cont="0"/>
        <request index="3" response="0000" foes="0101" cont="0"/>
    </junction>
    <junction id="3" type="traffic_light" x="450.00" y="150.00" incLanes="north3-3_0 4-3_0 2-3_0" intLanes=":3_0_0 :3_1_0 :3_2_0" shape="446.80,157.20 450.00,157.20 450.44,154.98 451.00,154.20 451.78,153.64 452.78,153.31 454.00,153.20 454.00,146.80 451.78,146.36 451.00,145.80 450.44,145.02 450.11,144.02 450.00,142.80 446.80,142.80 446.36,145.02 445.80,145.80 445.02,146.36 444.02,146.69 442.80,146.80 442.80,153.20 445.02,153.64 445.80,154.20 446.36,154.98 446.69,155.98">
        <request index="0" response="110" foes="110" cont="0"/>
        <request index="1" response="000" foes="001" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="4" type="traffic_light" x="600.00" y="150.00" incLanes="north4-4_0 east-4_0 3-4_0" intLanes=":4_0_0 :4_1_0 :4_2_0" shape="596.80,157.20 600.00,157.20 600.44,154.98 601.00,154.20 601.78,153.64 602.78,153.31 604.00,153.20 604.00,146.80 601.78,146.36 601.00,145.80 600.44,145.02 600.11,144.02 600.00,142.80 596.80,142.80 596.36,145.02 595.80,145.80 595.02,146.36 594.02,146.69 592.80,146.80 592.80,153.20 595.02,153.64 595.80,154.20 596.36,154.98 596.69,155.98">
        <request index="0" response="110" foes="110" cont="0"/>
        <request index="1" response="000" foes="001" cont="0"/>
        <request index="2" response="000" foes="001" cont="0"/>
    </junction>
    <junction id="east" type="dead_end" x="750.00" y="150.00" incLanes="4-east_0" intLanes="" shape="750.00,150.00 750.00,146.80 750.00,150.00"/>
    <junction id="north1" type="dead_end" x="150.00" y="300.00" incLanes="" intLanes="" shape="150.00,300.00 146.80,300.00"/>
    <junction id="north2" type="dead_end" x="300.00" y="300.00" incLanes="2-north2_0" intLanes="" shape="300.00,300.00 303.20,300.00 300.00,300.00"/>
    <junction id="north3" type="dead_end" x="450.00" y="300.00" incLanes="" intLanes="" shape="450.00,300.00 446.80,300.00"/>
    <junction id="north4" type="dead_end" x="600.00" y="300.00" incLanes="" intLanes="" shape="600.00,300.00 596.80,300.00"/>
    <junction id="south1" type="dead_end" x="150.00" y="0.00" incLanes="1-south1_0" intLanes="" shape="146.80,0.00 150.00,0.00"/>
    <junction id="south2" type="dead_end" x="300.00" y="0.00" incLanes="2-south2_0" intLanes="" shape="300.00,0.00 296.80,0.00 300.00,0.00"/>
    <junction id="south3" type="dead_end" x="450.00" y="0.00" incLanes="3-south3_0" intLanes="" shape="446.80,0.00 450.00,0.00"/>
    <junction id="south4" type="dead_end" x="600.00" y="0.00" incLanes="4-south4_0" intLanes="" shape="596.80,0.00 600.00,0.00"/>
    <junction id="west" type="dead_end" x="0.00" y="150.00" incLanes="1-west_0" intLanes="" shape="0.00,150.00 0.00,153.20 0.00,150.00"/>

    <connection from="1-2" to="2-3" fromLane="0" toLane="0" via=":2_3_0" tl="2" linkIndex="0" dir="s" state="O"/>
    <connection from="2-1" to="1-west" fromLane="0" toLane="0" via=":1_1_0" tl="1" linkIndex="1" dir="s" state="O"/>
    <connection from="2-3" to="3-4" fromLane="0" toLane="0" via=":3_2_0" tl="3" linkIndex="0" dir="s" state="O"/>
    <connection from="3-2" to="2-1" fromLane="0" toLane="0" via=":2_1_0" tl="2" linkIndex="1" dir="s" state="O"/>
    <connection from="3-4" to="4-east" fromLane="0" toLane="0" via=":4_2_0" tl="4" linkIndex="0" dir="s" state="O"/>
    <connection from="4-3" to="3-2" fromLane="0" toLane="0" via=":3_1_0" tl="3" linkIndex="1" dir="s" state="O"/>
    <connection from="east-4" to="4-3" fromLane="0" toLane="0" via=":4_1_0" tl="4" linkIndex="1" dir="s" state="O"/>
    <connection from="north1-1" to="1-south1" fromLane="0" toLane="0" via=":1_0_0" tl="1" linkIndex="2" dir="s" state="o"/>
    <connection from="north2-2" to="2-south2" fromLane="0" toLane="0" via=":2_0_0" tl="2" linkIndex="2" dir="s" state="o"/>
    <connection from="north3-3" to="3-south3" fromLane="0" toLane="0" via=":3_0_0" tl="3" linkIndex="2" dir="s" state="o"/>
    <connection from="north4-4" to="4-south4" fromLane="0" toLane="0" via=":4_0_0" tl="4" linkIndex="2" dir="s" state="o"/>
    <connection from="south2-2" to="2-north2" fromLane="0" toLane="0" via=":2_2_0" tl="2" linkIndex="3" dir="s" state="o"/>
    <connection from="west-1" to="1-2" fromLane="0" toLane="0" via=":1_2_0" tl="1" linkIndex="0" dir="s" state="O"/>

    <connection from=":1_0" to="1-south1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_1" to="1-west" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_2" to="1-2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_0" to="2-south2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_1" to="2-1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_2" to="2-north2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_3" to="2-3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":3_0" to="3-south3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":3_1" to="3-2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":3_2" to="3-4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":4_0" to="4-south4" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":4_1" to="4-3" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":4_2" to="4-east" fromLane="0" toLane="0" dir="s" state="M"/>

</net>

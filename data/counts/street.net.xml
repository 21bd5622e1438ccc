<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,0.00" convBoundary="0.00,0.00,700.00,400.00" origBoundary="0.00,0.00,700.00,400.00" projParameter="!"/>

    <edge id=":1_0" function="internal">
        <lane id=":1_0_0" index="0" speed="6.51" length="9.03" shape="198.40,207.20 198.05,204.75 197.00,203.00 195.25,201.95 192.80,201.60"/>
    </edge>
    <edge id=":1_1" function="internal">
        <lane id=":1_1_0" index="0" speed="13.89" length="14.40" shape="198.40,207.20 198.40,192.80"/>
    </edge>
    <edge id=":1_2" function="internal">
        <lane id=":1_2_0" index="0" speed="8.00" length="4.07" shape="198.40,207.20 198.95,203.35 199.04,203.20"/>
    </edge>
    <edge id=":1_12" function="internal">
        <lane id=":1_12_0" index="0" speed="8.00" length="10.13" shape="199.04,203.20 200.60,200.60 203.35,198.95 207.20,198.40"/>
    </edge>
    <edge id=":1_3" function="internal">
        <lane id=":1_3_0" index="0" speed="6.51" length="9.03" shape="207.20,201.60 204.75,201.95 203.00,203.00 201.95,204.75 201.60,207.20"/>
    </edge>
    <edge id=":1_4" function="internal">
        <lane id=":1_4_0" index="0" speed="13.89" length="14.40" shape="207.20,201.60 192.80,201.60"/>
    </edge>
    <edge id=":1_5" function="internal">
        <lane id=":1_5_0" index="0" speed="8.00" length="4.07" shape="207.20,201.60 203.35,201.05 203.20,200.96"/>
    </edge>
    <edge id=":1_13" function="internal">
        <lane id=":1_13_0" index="0" speed="8.00" length="10.13" shape="203.20,200.96 200.60,199.40 198.95,196.65 198.40,192.80"/>
    </edge>
    <edge id=":1_6" function="internal">
        <lane id=":1_6_0" index="0" speed="6.51" length="9.03" shape="201.60,192.80 201.95,195.25 203.00,197.00 204.75,198.05 207.20,198.40"/>
    </edge>
    <edge id=":1_7" function="internal">
        <lane id=":1_7_0" index="0" speed="13.89" length="14.40" shape="201.60,192.80 201.60,207.20"/>
    </edge>
    <edge id=":1_8" function="internal">
        <lane id=":1_8_0" index="0" speed="8.00" length="4.07" shape="201.60,192.80 201.05,196.65 200.96,196.80"/>
    </edge>
    <edge id=":1_14" function="internal">
        <lane id=":1_14_0" index="0" speed="8.00" length="10.13" shape="200.96,196.80 199.40,199.40 196.65,201.05 192.80,201.60"/>
    </edge>
    <edge id=":1_9" function="internal">
        <lane id=":1_9_0" index="0" speed="6.51" length="9.03" shape="192.80,198.40 195.25,198.05 197.00,197.00 198.05,195.25 198.40,192.80"/>
    </edge>
    <edge id=":1_10" function="internal">
        <lane id=":1_10_0" index="0" speed="13.89" length="14.40" shape="192.80,198.40 207.20,198.40"/>
    </edge>
    <edge id=":1_11" function="internal">
        <lane id=":1_11_0" index="0" speed="8.00" length="4.07" shape="192.80,198.40 196.65,198.95 196.80,199.04"/>
    </edge>
    <edge id=":1_15" function="internal">
        <lane id=":1_15_0" index="0" speed="8.00" length="10.13" shape="196.80,199.04 199.40,200.60 201.05,203.35 201.60,207.20"/>
    </edge>
    <edge id=":2_0" function="internal">
        <lane id=":2_0_0" index="0" speed="6.51" length="9.03" shape="498.40,207.20 498.05,204.75 497.00,203.00 495.25,201.95 492.80,201.60"/>
    </edge>
    <edge id=":2_1" function="internal">
        <lane id=":2_1_0" index="0" speed="13.89" length="14.40" shape="498.40,207.20 498.40,192.80"/>
    </edge>
    <edge id=":2_2" function="internal">
        <lane id=":2_2_0" index="0" speed="8.00" length="4.07" shape="498.40,207.20 498.95,203.35 499.04,203.20"/>
    </edge>
    <edge id=":2_12" function="internal">
        <lane id=":2_12_0" index="0" speed="8.00" length="10.13" shape="499.04,203.20 500.60,200.60 503.35,198.95 507.20,198.40"/>
    </edge>
    <edge id=":2_3" function="internal">
        <lane id=":2_3_0" index="0" speed="6.51" length="9.03" shape="507.20,201.60 504.75,201.95 503.00,203.00 501.95,204.75 501.60,207.20"/>
    </edge>
    <edge id=":2_4" function="internal">
        <lane id=":2_4_0" index="0" speed="13.89" length="14.40" shape="507.20,201.60 492.80,201.60"/>
    </edge>
    <edge id=":2_5" function="internal">
        <lane id=":2_5_0" index="0" speed="8.00" length="4.07" shape="507.20,201.60 503.35,201.05 503.20,200.96"/>
    </edge>
    <edge id=":2_13" function="internal">
        <lane id=":2_13_0" index="0" speed="8.00" length="10.13" shape="503.20,200.96 500.60,199.40 498.95,196.65 498.40,192.80"/>
    </edge>
    <edge id=":2_6" function="internal">
        <lane id=":2_6_0" index="0" speed="6.51" length="9.03" shape="501.60,192.80 501.95,195.25 503.00,197.00 504.75,198.05 507.20,198.40"/>
    </edge>
    <edge id=":2_7" function="internal">
        <lane id=":2_7_0" index="0" speed="13.89" length="14.40" shape="501.60,192.80 501.60,207.20"/>
    </edge>
    <edge id=":2_8" function="internal">
        <lane id=":2_8_0" index="0" speed="8.00" length="4.07" shape="501.60,192.80 501.05,196.65 500.96,196.80"/>
    </edge>
    <edge id=":2_14" function="internal">
        <lane id=":2_14_0" index="0" speed="8.00" length="10.13" shape="500.96,196.80 499.40,199.40 496.65,201.05 492.80,201.60"/>
    </edge>
    <edge id=":2_9" function="internal">
        <lane id=":2_9_0" index="0" speed="6.51" length="9.03" shape="492.80,198.40 495.25,198.05 497.00,197.00 498.05,195.25 498.40,192.80"/>
    </edge>
    <edge id=":2_10" function="internal">
        <lane id=":2_10_0" index="0" speed="13.89" length="14.40" shape="492.80,198.40 507.20,198.40"/>
    </edge>
    <edge id=":2_11" function="internal">
        <lane id=":2_11_0" index="0" speed="8.00" length="4.07" shape="492.80,198.40 496.65,198.95 496.80,199.04"/>
    </edge>
    <edge id=":2_15" function="internal">
        <lane id=":2_15_0" index="0" speed="8.00" length="10.13" shape="496.80,199.04 499.40,200.60 501.05,203.35 501.60,207.20"/>
    </edge>

    <edge id="1-2" from="1" to="2" name="Main Street" priority="2">
        <lane id="1-2_0" index="0" speed="13.89" length="285.60" shape="207.20,198.40 492.80,198.40"/>
    </edge>
    <edge id="1-north1" from="1" to="north1" name="Mill Lane" priority="1">
        <lane id="1-north1_0" index="0" speed="13.89" length="192.80" shape="201.60,207.20 201.60,400.00"/>
    </edge>
    <edge id="1-south1" from="1" to="south1" name="Mill Lane" priority="1">
        <lane id="1-south1_0" index="0" speed="13.89" length="192.80" shape="198.40,192.80 198.40,0.00"/>
    </edge>
    <edge id="1-west" from="1" to="west" name="Main Street" priority="2">
        <lane id="1-west_0" index="0" speed="13.89" length="192.80" shape="192.80,201.60 0.00,201.60"/>
    </edge>
    <edge id="2-1" from="2" to="1" name="Main Street" priority="2">
        <lane id="2-1_0" index="0" speed="13.89" length="285.60" shape="492.80,201.60 207.20,201.60"/>
    </edge>
    <edge id="2-east" from="2" to="east" name="Main Street" priority="2">
        <lane id="2-east_0" index="0" speed="13.89" length="192.80" shape="507.20,198.40 700.00,198.40"/>
    </edge>
    <edge id="2-north2" from="2" to="north2" name="School Road" priority="1">
        <lane id="2-north2_0" index="0" speed="13.89" length="192.80" shape="501.60,207.20 501.60,400.00"/>
    </edge>
    <edge id="2-south2" from="2" to="south2" name="School Road" priority="1">
        <lane id="2-south2_0" index="0" speed="13.89" length="192.80" shape="498.40,192.80 498.40,0.00"/>
    </edge>
    <edge id="east-2" from="east" to="2" name="Main Street" priority="2">
        <lane id="east-2_0" index="0" speed="13.89" length="192.80" shape="700.00,201.60 507.20,201.60"/>
    </edge>
    <edge id="north1-1" from="north1" to="1" name="Mill Lane" priority="1">
        <lane id="north1-1_0" index="0" speed="13.89" length="192.80" shape="198.40,400.00 198.40,207.20"/>
    </edge>
    <edge id="north2-2" from="north2" to="2" name="School Road" priority="1">
        <lane id="north2-2_0" index="0" speed="13.89" length="192.80" shape="498.40,400.00 498.40,207.20"/>
    </edge>
    <edge id="south1-1" from="south1" to="1" name="Mill Lane" priority="1">
        <lane id="south1-1_0" index="0" speed="13.89" length="192.80" shape="201.60,0.00 201.60,192.80"/>
    </edge>
    <edge id="south2-2" from="south2" to="2" name="School Road" priority="1">
        <lane id="south2-2_0" index="0" speed="13.89" length="192.80" shape="501.60,0.00 501.60,192.80"/>
    </edge>
    <edge id="west-1" from="west" to="1" name="Main Street" priority="2">
        <lane id="west-1_0" index="0" speed="13.89" length="192.80" shape="0.00,198.40 192.80,198.40"/>
    </edge>

    <tlLogic id="1" type="static" programID="0" offset="0">
        <phase duration="36" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
        <phase duration="1"  state="rrrrrrrrrrrr"/>
        <phase duration="36" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrr"/>
    </tlLogic>
    <tlLogic id="2" type="static" programID="0" offset="0">
        <phase duration="36" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
        <phase duration="1"  state="rrrrrrrrrrrr"/>
        <phase duration="36" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
        <phase duration="1"  state="rrrrrrrrrrrr"/>
    </tlLogic>

    <junction id="1" type="traffic_light" x="200.00" y="200.00" incLanes="north1-1_0 2-1_0 south1-1_0 west-1_0" intLanes=":1_0_0 :1_1_0 :1_12_0 :1_3_0 :1_4_0 :1_13_0 :1_6_0 :1_7_0 :1_14_0 :1_9_0 :1_10_0 :1_15_0" shape="196.80,207.20 203.20,207.20 203.64,204.98 204.20,204.20 204.98,203.64 205.98,203.31 207.20,203.20 207.20,196.80 204.98,196.36 204.20,195.80 203.64,195.02 203.31,194.02 203.20,192.80 196.80,192.80 196.36,195.02 195.80,195.80 195.02,196.36 194.02,196.69 192.80,196.80 192.80,203.20 195.02,203.64 195.80,204.20 196.36,204.98 196.69,205.98">
        <request index="0"  response="000000010000" foes="000100010000" cont="0"/>
        <request index="1"  response="111000110000" foes="111100110000" cont="0"/>
        <request index="2"  response="110111110000" foes="110111110000" cont="1"/>
        <request index="3"  response="000000000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000100000100" foes="100110000111" cont="0"/>
        <request index="5"  response="111100000100" foes="111110000110" cont="1"/>
        <request index="6"  response="010000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="110000111000" foes="110000111100" cont="0"/>
        <request index="8"  response="110000110011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100011100" foes="000110111110" cont="1"/>
    </junction>
    <junction id="2" type="traffic_light" x="500.00" y="200.00" incLanes="north2-2_0 east-2_0 south2-2_0 1-2_0" intLanes=":2_0_0 :2_1_0 :2_12_0 :2_3_0 :2_4_0 :2_13_0 :2_6_0 :2_7_0 :2_14_0 :2_9_0 :2_10_0 :2_15_0" shape="496.80,207.20 503.20,207.20 503.64,204.98 504.20,204.20 504.98,203.64 505.98,203.31 507.20,203.20 507.20,196.80 504.98,196.36 504.20,195.80 503.64,195.02 503.31,194.02 503.20,192.80 496.80,192.80 496.36,195.02 495.80,195.80 495.02,196.36 494.02,196.69 492.80,196.80 492.80,203.20 495.02,203.64 495.80,204.20 496.36,204.98 496.69,205.98">
        <request index="0"  response="000000010000" foes="000100010000" cont="0"/>
        <request index="1"  response="111000110000" foes="111100110000" cont="0"/>
        <request index="2"  response="110111110000" foes="110111110000" cont="1"/>
        <request index="3"  response="000000000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000100000100" foes="100110000111" cont="0"/>
        <request index="5"  response="011100000100" foes="111110000110" cont="1"/>
        <request index="6"  response="010000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="110000111000" foes="110000111100" cont="0"/>
        <request index="8"  response="110000110011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000000" foes="000000100010" cont="0"/>
        <request index="10" response="000100000100" foes="000111100110" cont="0"/>
        <request index="11" response="000100111100" foes="000110111110" cont="1"/>
    </junction>
    <junction id="east" type="dead_end" x="700.00" y="200.00" incLanes="2-east_0" intLanes="" shape="700.00,200.00 700.00,196.80 700.00,200.00"/>
    <junction id="north1" type="dead_end" x="200.00" y="400.00" incLanes="1-north1_0" intLanes="" shape="200.00,400.00 203.20,400.00 200.00,400.00"/>
    <junction id="north2" type="dead_end" x="500.00" y="400.00" incLanes="2-north2_0" intLanes="" shape="500.00,400.00 503.20,400.00 500.00,400.00"/>
    <junction id="south1" type="dead_end" x="200.00" y="0.00" incLanes="1-south1_0" intLanes="" shape="200.00,0.00 196.80,0.00 200.00,0.00"/>
    <junction id="south2" type="dead_end" x="500.00" y="0.00" incLanes="2-south2_0" intLanes="" shape="500.00,0.00 496.80,0.00 500.00,0.00"/>
    <junction id="west" type="dead_end" x="0.00" y="200.00" incLanes="1-west_0" intLanes="" shape="0.00,200.00 0.00,203.20 0.00,200.00"/>

    <junction id=":1_12_0" type="internal" x="199.04" y="203.20" incLanes=":1_2_0 south1-1_0" intLanes=":1_4_0 :1_5_0 :1_6_0 :1_7_0 :1_10_0 :1_11_0"/>
    <junction id=":1_13_0" type="internal" x="203.20" y="200.96" incLanes=":1_5_0 west-1_0" intLanes=":1_1_0 :1_2_0 :1_7_0 :1_8_0 :1_9_0 :1_10_0"/>
    <junction id=":1_14_0" type="internal" x="200.96" y="196.80" incLanes=":1_8_0 north1-1_0" intLanes=":1_0_0 :1_1_0 :1_4_0 :1_5_0 :1_10_0 :1_11_0"/>
    <junction id=":1_15_0" type="internal" x="196.80" y="199.04" incLanes=":1_11_0 2-1_0" intLanes=":1_1_0 :1_2_0 :1_3_0 :1_4_0 :1_7_0 :1_8_0"/>
    <junction id=":2_12_0" type="internal" x="499.04" y="203.20" incLanes=":2_2_0 south2-2_0" intLanes=":2_4_0 :2_5_0 :2_6_0 :2_7_0 :2_10_0 :2_11_0"/>
    <junction id=":2_13_0" type="internal" x="503.20" y="200.96" incLanes=":2_5_0 1-2_0" intLanes=":2_1_0 :2_2_0 :2_7_0 :2_8_0 :2_9_0 :2_10_0"/>
    <junction id=":2_14_0" type="internal" x="500.96" y="196.80" incLanes=":2_8_0 north2-2_0" intLanes=":2_0_0 :2_1_0 :2_4_0 :2_5_0 :2_10_0 :2_11_0"/>
    <junction id=":2_15_0" type="internal" x="496.80" y="199.04" incLanes=":2_11_0 east-2_0" intLanes=":2_1_0 :2_2_0 :2_3_0 :2_4_0 :2_7_0 :2_8_0"/>

    <connection from="1-2" to="2-south2" fromLane="0" toLane="0" via=":2_9_0" tl="2" linkIndex="9" dir="r" state="O"/>
    <connection from="1-2" to="2-east" fromLane="0" toLane="0" via=":2_10_0" tl="2" linkIndex="10" dir="s" state="O"/>
    <connection from="1-2" to="2-north2" fromLane="0" toLane="0" via=":2_11_0" tl="2" linkIndex="11" dir="l" state="o"/>
    <connection from="2-1" to="1-north1" fromLane="0" toLane="0" via=":1_3_0" tl="1" linkIndex="3" dir="r" state="O"/>
    <connection from="2-1" to="1-west" fromLane="0" toLane="0" via=":1_4_0" tl="1" linkIndex="4" dir="s" state="O"/>
    <connection from="2-1" to="1-south1" fromLane="0" toLane="0" via=":1_5_0" tl="1" linkIndex="5" dir="l" state="o"/>
    <connection from="east-2" to="2-north2" fromLane="0" toLane="0" via=":2_3_0" tl="2" linkIndex="3" dir="r" state="O"/>
    <connection from="east-2" to="2-1" fromLane="0" toLane="0" via=":2_4_0" tl="2" linkIndex="4" dir="s" state="O"/>
    <connection from="east-2" to="2-south2" fromLane="0" toLane="0" via=":2_5_0" tl="2" linkIndex="5" dir="l" state="o"/>
    <connection from="north1-1" to="1-west" fromLane="0" toLane="0" via=":1_0_0" tl="1" linkIndex="0" dir="r" state="o"/>
    <connection from="north1-1" to="1-south1" fromLane="0" toLane="0" via=":1_1_0" tl="1" linkIndex="1" dir="s" state="o"/>
    <connection from="north1-1" to="1-2" fromLane="0" toLane="0" via=":1_2_0" tl="1" linkIndex="2" dir="l" state="o"/>
    <connection from="north2-2" to="2-1" fromLane="0" toLane="0" via=":2_0_0" tl="2" linkIndex="0" dir="r" state="o"/>
    <connection from="north2-2" to="2-south2" fromLane="0" toLane="0" via=":2_1_0" tl="2" linkIndex="1" dir="s" state="o"/>
    <connection from="north2-2" to="2-east" fromLane="0" toLane="0" via=":2_2_0" tl="2" linkIndex="2" dir="l" state="o"/>
    <connection from="south1-1" to="1-2" fromLane="0" toLane="0" via=":1_6_0" tl="1" linkIndex="6" dir="r" state="o"/>
    <connection from="south1-1" to="1-north1" fromLane="0" toLane="0" via=":1_7_0" tl="1" linkIndex="7" dir="s" state="o"/>
    <connection from="south1-1" to="1-west" fromLane="0" toLane="0" via=":1_8_0" tl="1" linkIndex="8" dir="l" state="o"/>
    <connection from="south2-2" to="2-east" fromLane="0" toLane="0" via=":2_6_0" tl="2" linkIndex="6" dir="r" state="o"/>
    <connection from="south2-2" to="2-north2" fromLane="0" toLane="0" via=":2_7_0" tl="2" linkIndex="7" dir="s" state="o"/>
    <connection from="south2-2" to="2-1" fromLane="0" toLane="0" via=":2_8_0" tl="2" linkIndex="8" dir="l" state="o"/>
    <connection from="west-1" to="1-south1" fromLane="0" toLane="0" via=":1_9_0" tl="1" linkIndex="9" dir="r" state="O"/>
    <connection from="west-1" to="1-2" fromLane="0" toLane="0" via=":1_10_0" tl="1" linkIndex="10" dir="s" state="O"/>
    <connection from="west-1" to="1-north1" fromLane="0" toLane="0" via=":1_11_0" tl="1" linkIndex="11" dir="l" state="o"/>

    <connection from=":1_0" to="1-west" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_1" to="1-south1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_2" to="1-2" fromLane="0" toLane="0" via=":1_12_0" dir="l" state="m"/>
    <connection from=":1_12" to="1-2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":1_3" to="1-north1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_4" to="1-west" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_5" to="1-south1" fromLane="0" toLane="0" via=":1_13_0" dir="l" state="m"/>
    <connection from=":1_13" to="1-south1" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":1_6" to="1-2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_7" to="1-north1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_8" to="1-west" fromLane="0" toLane="0" via=":1_14_0" dir="l" state="m"/>
    <connection from=":1_14" to="1-west" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":1_9" to="1-south1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":1_10" to="1-2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":1_11" to="1-north1" fromLane="0" toLane="0" via=":1_15_0" dir="l" state="m"/>
    <connection from=":1_15" to="1-north1" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":2_0" to="2-1" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":2_1" to="2-south2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_2" to="2-east" fromLane="0" toLane="0" via=":2_12_0" dir="l" state="m"/>
    <connection from=":2_12" to="2-east" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":2_3" to="2-north2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":2_4" to="2-1" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_5" to="2-south2" fromLane="0" toLane="0" via=":2_13_0" dir="l" state="m"/>
    <connection from=":2_13" to="2-south2" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":2_6" to="2-east" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":2_7" to="2-north2" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_8" to="2-1" fromLane="0" toLane="0" via=":2_14_0" dir="l" state="m"/>
    <connection from=":2_14" to="2-1" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":2_9" to="2-south2" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":2_10" to="2-east" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":2_11" to="2-north2" fromLane="0" toLane="0" via=":2_15_0" dir="l" state="m"/>
    <connection from=":2_15" to="2-north2" fromLane="0" toLane="0" dir="l" state="M"/>

</net>

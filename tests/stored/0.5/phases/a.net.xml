<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-23T19:51:07.322140+00:00 by Eclipse SUMO netconvert 1.29.0
<netconvertConfiguration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/netconvertConfiguration.xsd">

    <input>
        <node-files value="nodes"/>
        <edge-files value="edges"/>
    </input>

    <output>
        <output-file value="net.xml"/>
    </output>

    <building_defaults>
        <default.junctions.radius value="8"/>
    </building_defaults>

    <junctions>
        <no-turnarounds value="true"/>
    </junctions>

</netconvertConfiguration>
-->

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="200.00,200.00" convBoundary="0.00,0.00,400.00,400.00" origBoundary="-200.00,-200.00,200.00,200.00" projParameter="!"/>

    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" speed="8.33" length="15.48" shape="198.40,211.20 197.80,207.00 196.00,204.00 193.00,202.20 188.80,201.60"/>
    </edge>
    <edge id=":C_1" function="internal">
        <lane id=":C_1_0" index="0" speed="13.89" length="22.40" shape="198.40,211.20 198.40,188.80"/>
    </edge>
    <edge id=":C_2" function="internal">
        <lane id=":C_2_0" index="0" speed="9.55" length="5.01" shape="198.40,211.20 199.11,206.24"/>
    </edge>
    <edge id=":C_12" function="internal">
        <lane id=":C_12_0" index="0" speed="9.55" length="15.63" shape="199.11,206.24 199.20,205.60 201.60,201.60 205.60,199.20 211.20,198.40"/>
    </edge>
    <edge id=":C_3" function="internal">
        <lane id=":C_3_0" index="0" speed="8.33" length="15.48" shape="211.20,201.60 207.00,202.20 204.00,204.00 202.20,207.00 201.60,211.20"/>
    </edge>
    <edge id=":C_4" function="internal">
        <lane id=":C_4_0" index="0" speed="13.89" length="22.40" shape="211.20,201.60 188.80,201.60"/>
    </edge>
    <edge id=":C_5" function="internal">
        <lane id=":C_5_0" index="0" speed="9.55" length="5.01" shape="211.20,201.60 206.24,200.89"/>
    </edge>
    <edge id=":C_13" function="internal">
        <lane id=":C_13_0" index="0" speed="9.55" length="15.63" shape="206.24,200.89 205.60,200.80 201.60,198.40 199.20,194.40 198.40,188.80"/>
    </edge>
    <edge id=":C_6" function="internal">
        <lane id=":C_6_0" index="0" speed="8.33" length="15.48" shape="201.60,188.80 202.20,193.00 204.00,196.00 207.00,197.80 211.20,198.40"/>
    </edge>
    <edge id=":C_7" function="internal">
        <lane id=":C_7_0" index="0" speed="13.89" length="22.40" shape="201.60,188.80 201.60,211.20"/>
    </edge>
    <edge id=":C_8" function="internal">
        <lane id=":C_8_0" index="0" speed="9.55" length="5.01" shape="201.60,188.80 200.89,193.76"/>
    </edge>
    <edge id=":C_14" function="internal">
        <lane id=":C_14_0" index="0" speed="9.55" length="15.63" shape="200.89,193.76 200.80,194.40 198.40,198.40 194.40,200.80 188.80,201.60"/>
    </edge>
    <edge id=":C_9" function="internal">
        <lane id=":C_9_0" index="0" speed="8.33" length="15.48" shape="188.80,198.40 193.00,197.80 196.00,196.00 197.80,193.00 198.40,188.80"/>
    </edge>
    <edge id=":C_10" function="internal">
        <lane id=":C_10_0" index="0" speed="13.89" length="22.40" shape="188.80,198.40 211.20,198.40"/>
    </edge>
    <edge id=":C_11" function="internal">
        <lane id=":C_11_0" index="0" speed="9.55" length="5.01" shape="188.80,198.40 193.76,199.11"/>
    </edge>
    <edge id=":C_15" function="internal">
        <lane id=":C_15_0" index="0" speed="9.55" length="15.63" shape="193.76,199.11 194.40,199.20 198.40,201.60 200.80,205.60 201.60,211.20"/>
    </edge>

    <edge id="Ce" from="C" to="e" priority="-1">
        <lane id="Ce_0" index="0" speed="13.89" length="188.80" shape="211.20,198.40 400.00,198.40"/>
    </edge>
    <edge id="Cn" from="C" to="n" priority="-1">
        <lane id="Cn_0" index="0" speed="13.89" length="188.80" shape="201.60,211.20 201.60,400.00"/>
    </edge>
    <edge id="Cs" from="C" to="s" priority="-1">
        <lane id="Cs_0" index="0" speed="13.89" length="188.80" shape="198.40,188.80 198.40,0.00"/>
    </edge>
    <edge id="Cw" from="C" to="w" priority="-1">
        <lane id="Cw_0" index="0" speed="13.89" length="188.80" shape="188.80,201.60 0.00,201.60"/>
    </edge>
    <edge id="eC" from="e" to="C" priority="-1">
        <lane id="eC_0" index="0" speed="13.89" length="188.80" shape="400.00,201.60 211.20,201.60"/>
    </edge>
    <edge id="nC" from="n" to="C" priority="-1">
        <lane id="nC_0" index="0" speed="13.89" length="188.80" shape="198.40,400.00 198.40,211.20"/>
    </edge>
    <edge id="sC" from="s" to="C" priority="-1">
        <lane id="sC_0" index="0" speed="13.89" length="188.80" shape="201.60,0.00 201.60,188.80"/>
    </edge>
    <edge id="wC" from="w" to="C" priority="-1">
        <lane id="wC_0" index="0" speed="13.89" length="188.80" shape="0.00,198.40 188.80,198.40"/>
    </edge>

    <tlLogic id="C" type="static" programID="0" offset="0">
        <phase duration="42" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
        <phase duration="42" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
    </tlLogic>

    <junction id="C" type="traffic_light" x="200.00" y="200.00" incLanes="nC_0 eC_0 sC_0 wC_0" intLanes=":C_0_0 :C_1_0 :C_12_0 :C_3_0 :C_4_0 :C_13_0 :C_6_0 :C_7_0 :C_14_0 :C_9_0 :C_10_0 :C_15_0" shape="196.80,211.20 203.20,211.20 203.42,208.76 204.09,206.76 205.20,205.20 206.76,204.09 208.76,203.42 211.20,203.20 211.20,196.80 208.76,196.58 206.76,195.91 205.20,194.80 204.09,193.24 203.42,191.24 203.20,188.80 196.80,188.80 196.58,191.24 195.91,193.24 194.80,194.80 193.24,195.91 191.24,196.58 188.80,196.80 188.80,203.20 191.24,203.42 193.24,204.09 194.80,205.20 195.91,206.76 196.58,208.76" radius="8.00">
        <request index="0"  response="000000000000" foes="000100010000" cont="0"/>
        <request index="1"  response="100000100000" foes="111100110000" cont="0"/>
        <request index="2"  response="100011100000" foes="110011110000" cont="1"/>
        <request index="3"  response="000010000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000110000111" foes="100110000111" cont="0"/>
        <request index="5"  response="011110000110" foes="011110000110" cont="1"/>
        <request index="6"  response="000000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="100000100000" foes="110000111100" cont="0"/>
        <request index="8"  response="100000100011" foes="110000110011" cont="1"/>
        <request index="9"  response="000000000010" foes="000000100010" cont="0"/>
        <request index="10" response="000111000110" foes="000111100110" cont="0"/>
        <request index="11" response="000110011110" foes="000110011110" cont="1"/>
    </junction>
    <junction id="e" type="dead_end" x="400.00" y="200.00" incLanes="Ce_0" intLanes="" shape="400.00,200.00 400.00,196.80 400.00,200.00"/>
    <junction id="n" type="dead_end" x="200.00" y="400.00" incLanes="Cn_0" intLanes="" shape="200.00,400.00 203.20,400.00 200.00,400.00"/>
    <junction id="s" type="dead_end" x="200.00" y="0.00" incLanes="Cs_0" intLanes="" shape="200.00,0.00 196.80,0.00 200.00,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="200.00" incLanes="Cw_0" intLanes="" shape="0.00,200.00 0.00,203.20 0.00,200.00"/>

    <junction id=":C_12_0" type="internal" x="199.11" y="206.24" incLanes=":C_2_0 sC_0" intLanes=":C_4_0 :C_5_0 :C_6_0 :C_7_0 :C_10_0 :C_11_0"/>
    <junction id=":C_13_0" type="internal" x="206.24" y="200.89" incLanes=":C_5_0 wC_0" intLanes=":C_1_0 :C_2_0 :C_7_0 :C_8_0 :C_9_0 :C_10_0"/>
    <junction id=":C_14_0" type="internal" x="200.89" y="193.76" incLanes=":C_8_0 nC_0" intLanes=":C_0_0 :C_1_0 :C_4_0 :C_5_0 :C_10_0 :C_11_0"/>
    <junction id=":C_15_0" type="internal" x="193.76" y="199.11" incLanes=":C_11_0 eC_0" intLanes=":C_1_0 :C_2_0 :C_3_0 :C_4_0 :C_7_0 :C_8_0"/>

    <connection from="eC" to="Cn" fromLane="0" toLane="0" via=":C_3_0" tl="C" linkIndex="3" dir="r" state="o"/>
    <connection from="eC" to="Cw" fromLane="0" toLane="0" via=":C_4_0" tl="C" linkIndex="4" dir="s" state="o"/>
    <connection from="eC" to="Cs" fromLane="0" toLane="0" via=":C_5_0" tl="C" linkIndex="5" dir="l" state="o"/>
    <connection from="nC" to="Cw" fromLane="0" toLane="0" via=":C_0_0" tl="C" linkIndex="0" dir="r" state="O"/>
    <connection from="nC" to="Cs" fromLane="0" toLane="0" via=":C_1_0" tl="C" linkIndex="1" dir="s" state="O"/>
    <connection from="nC" to="Ce" fromLane="0" toLane="0" via=":C_2_0" tl="C" linkIndex="2" dir="l" state="o"/>
    <connection from="sC" to="Ce" fromLane="0" toLane="0" via=":C_6_0" tl="C" linkIndex="6" dir="r" state="O"/>
    <connection from="sC" to="Cn" fromLane="0" toLane="0" via=":C_7_0" tl="C" linkIndex="7" dir="s" state="O"/>
    <connection from="sC" to="Cw" fromLane="0" toLane="0" via=":C_8_0" tl="C" linkIndex="8" dir="l" state="o"/>
    <connection from="wC" to="Cs" fromLane="0" toLane="0" via=":C_9_0" tl="C" linkIndex="9" dir="r" state="o"/>
    <connection from="wC" to="Ce" fromLane="0" toLane="0" via=":C_10_0" tl="C" linkIndex="10" dir="s" state="o"/>
    <connection from="wC" to="Cn" fromLane="0" toLane="0" via=":C_11_0" tl="C" linkIndex="11" dir="l" state="o"/>

    <connection from=":C_0" to="Cw" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_1" to="Cs" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_2" to="Ce" fromLane="0" toLane="0" via=":C_12_0" dir="l" state="m"/>
    <connection from=":C_12" to="Ce" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_3" to="Cn" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_4" to="Cw" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_5" to="Cs" fromLane="0" toLane="0" via=":C_13_0" dir="l" state="m"/>
    <connection from=":C_13" to="Cs" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_6" to="Ce" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_7" to="Cn" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_8" to="Cw" fromLane="0" toLane="0" via=":C_14_0" dir="l" state="m"/>
    <connection from=":C_14" to="Cw" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":C_9" to="Cs" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_10" to="Ce" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_11" to="Cn" fromLane="0" toLane="0" via=":C_15_0" dir="l" state="m"/>
    <connection from=":C_15" to="Cn" fromLane="0" toLane="0" dir="l" state="M"/>

</net>

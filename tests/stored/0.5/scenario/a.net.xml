<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="120.00,120.00" convBoundary="0.00,0.00,360.00,240.00" origBoundary="-120.00,-120.00,240.00,120.00" projParameter="!"/>

    <edge id=":A_0" function="internal">
        <lane id=":A_0_0" index="0" speed="6.51" length="9.03" shape="118.40,127.20 118.05,124.75 117.00,123.00 115.25,121.95 112.80,121.60"/>
    </edge>
    <edge id=":A_1" function="internal">
        <lane id=":A_1_0" index="0" speed="13.89" length="14.40" shape="118.40,127.20 118.40,112.80"/>
    </edge>
    <edge id=":A_2" function="internal">
        <lane id=":A_2_0" index="0" speed="8.00" length="4.07" shape="118.40,127.20 118.95,123.35 119.04,123.20"/>
    </edge>
    <edge id=":A_12" function="internal">
        <lane id=":A_12_0" index="0" speed="8.00" length="10.13" shape="119.04,123.20 120.60,120.60 123.35,118.95 127.20,118.40"/>
    </edge>
    <edge id=":A_3" function="internal">
        <lane id=":A_3_0" index="0" speed="6.51" length="9.03" shape="127.20,121.60 124.75,121.95 123.00,123.00 121.95,124.75 121.60,127.20"/>
    </edge>
    <edge id=":A_4" function="internal">
        <lane id=":A_4_0" index="0" speed="13.89" length="14.40" shape="127.20,121.60 112.80,121.60"/>
    </edge>
    <edge id=":A_5" function="internal">
        <lane id=":A_5_0" index="0" speed="8.00" length="4.07" shape="127.20,121.60 123.35,121.05 123.20,120.96"/>
    </edge>
    <edge id=":A_13" function="internal">
        <lane id=":A_13_0" index="0" speed="8.00" length="10.13" shape="123.20,120.96 120.60,119.40 118.95,116.65 118.40,112.80"/>
    </edge>
    <edge id=":A_6" function="internal">
        <lane id=":A_6_0" index="0" speed="6.51" length="9.03" shape="121.60,112.80 121.95,115.25 123.00,117.00 124.75,118.05 127.20,118.40"/>
    </edge>
    <edge id=":A_7" function="internal">
        <lane id=":A_7_0" index="0" speed="13.89" length="14.40" shape="121.60,112.80 121.60,127.20"/>
    </edge>
    <edge id=":A_8" function="internal">
        <lane id=":A_8_0" index="0" speed="8.00" length="4.07" shape="121.60,112.80 121.05,116.65 120.96,116.80"/>
    </edge>
    <edge id=":A_14" function="internal">
        <lane id=":A_14_0" index="0" speed="8.00" length="10.13" shape="120.96,116.80 119.40,119.40 116.65,121.05 112.80,121.60"/>
    </edge>
    <edge id=":A_9" function="internal">
        <lane id=":A_9_0" index="0" speed="6.51" length="9.03" shape="112.80,118.40 115.25,118.05 117.00,117.00 118.05,115.25 118.40,112.80"/>
    </edge>
    <edge id=":A_10" function="internal">
        <lane id=":A_10_0" index="0" speed="13.89" length="14.40" shape="112.80,118.40 127.20,118.40"/>
    </edge>
    <edge id=":A_11" function="internal">
        <lane id=":A_11_0" index="0" speed="8.00" length="4.07" shape="112.80,118.40 116.65,118.95 116.80,119.04"/>
    </edge>
    <edge id=":A_15" function="internal">
        <lane id=":A_15_0" index="0" speed="8.00" length="10.13" shape="116.80,119.04 119.40,120.60 121.05,123.35 121.60,127.20"/>
    </edge>
    <edge id=":B_0" function="internal">
        <lane id=":B_0_0" index="0" speed="6.51" length="9.03" shape="238.40,127.20 238.05,124.75 237.00,123.00 235.25,121.95 232.80,121.60"/>
    </edge>
    <edge id=":B_1" function="internal">
        <lane id=":B_1_0" index="0" speed="13.89" length="14.40" shape="238.40,127.20 238.40,112.80"/>
    </edge>
    <edge id=":B_2" function="internal">
        <lane id=":B_2_0" index="0" speed="8.00" length="4.07" shape="238.40,127.20 238.95,123.35 239.04,123.20"/>
    </edge>
    <edge id=":B_12" function="internal">
        <lane id=":B_12_0" index="0" speed="8.00" length="10.13" shape="239.04,123.20 240.60,120.60 243.35,118.95 247.20,118.40"/>
    </edge>
    <edge id=":B_3" function="internal">
        <lane id=":B_3_0" index="0" speed="6.51" length="9.03" shape="247.20,121.60 244.75,121.95 243.00,123.00 241.95,124.75 241.60,127.20"/>
    </edge>
    <edge id=":B_4" function="internal">
        <lane id=":B_4_0" index="0" speed="13.89" length="14.40" shape="247.20,121.60 232.80,121.60"/>
    </edge>
    <edge id=":B_5" function="internal">
        <lane id=":B_5_0" index="0" speed="8.00" length="4.07" shape="247.20,121.60 243.35,121.05 243.20,120.96"/>
    </edge>
    <edge id=":B_13" function="internal">
        <lane id=":B_13_0" index="0" speed="8.00" length="10.13" shape="243.20,120.96 240.60,119.40 238.95,116.65 238.40,112.80"/>
    </edge>
    <edge id=":B_6" function="internal">
        <lane id=":B_6_0" index="0" speed="6.51" length="9.03" shape="241.60,112.80 241.95,115.25 243.00,117.00 244.75,118.05 247.20,118.40"/>
    </edge>
    <edge id=":B_7" function="internal">
        <lane id=":B_7_0" index="0" speed="13.89" length="14.40" shape="241.60,112.80 241.60,127.20"/>
    </edge>
    <edge id=":B_8" function="internal">
        <lane id=":B_8_0" index="0" speed="8.00" length="4.07" shape="241.60,112.80 241.05,116.65 240.96,116.80"/>
    </edge>
    <edge id=":B_14" function="internal">
        <lane id=":B_14_0" index="0" speed="8.00" length="10.13" shape="240.96,116.80 239.40,119.40 236.65,121.05 232.80,121.60"/>
    </edge>
    <edge id=":B_9" function="internal">
        <lane id=":B_9_0" index="0" speed="6.51" length="9.03" shape="232.80,118.40 235.25,118.05 237.00,117.00 238.05,115.25 238.40,112.80"/>
    </edge>
    <edge id=":B_10" function="internal">
        <lane id=":B_10_0" index="0" speed="13.89" length="14.40" shape="232.80,118.40 247.20,118.40"/>
    </edge>
    <edge id=":B_11" function="internal">
        <lane id=":B_11_0" index="0" speed="8.00" length="4.07" shape="232.80,118.40 236.65,118.95 236.80,119.04"/>
    </edge>
    <edge id=":B_15" function="internal">
        <lane id=":B_15_0" index="0" speed="8.00" length="10.13" shape="236.80,119.04 239.40,120.60 241.05,123.35 241.60,127.20"/>
    </edge>

    <edge id="AB" from="A" to="B" priority="-1">
        <lane id="AB_0" index="0" speed="13.89" length="105.60" shape="127.20,118.40 232.80,118.40"/>
    </edge>
    <edge id="An" from="A" to="n" priority="-1">
        <lane id="An_0" index="0" speed="13.89" length="112.80" shape="121.60,127.20 121.60,240.00"/>
    </edge>
    <edge id="As" from="A" to="s" priority="-1">
        <lane id="As_0" index="0" speed="13.89" length="112.80" shape="118.40,112.80 118.40,0.00"/>
    </edge>
    <edge id="Aw" from="A" to="w" priority="-1">
        <lane id="Aw_0" index="0" speed="13.89" length="112.80" shape="112.80,121.60 0.00,121.60"/>
    </edge>
    <edge id="BA" from="B" to="A" priority="-1">
        <lane id="BA_0" index="0" speed="13.89" length="105.60" shape="232.80,121.60 127.20,121.60"/>
    </edge>
    <edge id="BN" from="B" to="N" priority="-1">
        <lane id="BN_0" index="0" speed="13.89" length="112.80" shape="241.60,127.20 241.60,240.00"/>
    </edge>
    <edge id="BS" from="B" to="S" priority="-1">
        <lane id="BS_0" index="0" speed="13.89" length="112.80" shape="238.40,112.80 238.40,0.00"/>
    </edge>
    <edge id="Be" from="B" to="e" priority="-1">
        <lane id="Be_0" index="0" speed="13.89" length="112.80" shape="247.20,118.40 360.00,118.40"/>
    </edge>
    <edge id="NB" from="N" to="B" priority="-1">
        <lane id="NB_0" index="0" speed="13.89" length="112.80" shape="238.40,240.00 238.40,127.20"/>
    </edge>
    <edge id="SB" from="S" to="B" priority="-1">
        <lane id="SB_0" index="0" speed="13.89" length="112.80" shape="241.60,0.00 241.60,112.80"/>
    </edge>
    <edge id="eB" from="e" to="B" priority="-1">
        <lane id="eB_0" index="0" speed="13.89" length="112.80" shape="360.00,121.60 247.20,121.60"/>
    </edge>
    <edge id="nA" from="n" to="A" priority="-1">
        <lane id="nA_0" index="0" speed="13.89" length="112.80" shape="118.40,240.00 118.40,127.20"/>
    </edge>
    <edge id="sA" from="s" to="A" priority="-1">
        <lane id="sA_0" index="0" speed="13.89" length="112.80" shape="121.60,0.00 121.60,112.80"/>
    </edge>
    <edge id="wA" from="w" to="A" priority="-1">
        <lane id="wA_0" index="0" speed="13.89" length="112.80" shape="0.00,118.40 112.80,118.40"/>
    </edge>

    <tlLogic id="A" type="static" programID="0" offset="0">
        <phase duration="42" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
        <phase duration="42" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
    </tlLogic>
    <tlLogic id="B" type="static" programID="0" offset="0">
        <phase duration="42" state="GGgrrrGGgrrr"/>
        <phase duration="3"  state="yyyrrryyyrrr"/>
        <phase duration="42" state="rrrGGgrrrGGg"/>
        <phase duration="3"  state="rrryyyrrryyy"/>
    </tlLogic>

    <junction id="A" type="traffic_light" x="120.00" y="120.00" incLanes="nA_0 BA_0 sA_0 wA_0" intLanes=":A_0_0 :A_1_0 :A_12_0 :A_3_0 :A_4_0 :A_13_0 :A_6_0 :A_7_0 :A_14_0 :A_9_0 :A_10_0 :A_15_0" shape="116.80,127.20 123.20,127.20 123.64,124.98 124.20,124.20 124.98,123.64 125.98,123.31 127.20,123.20 127.20,116.80 124.98,116.36 124.20,115.80 123.64,115.02 123.31,114.02 123.20,112.80 116.80,112.80 116.36,115.02 115.80,115.80 115.02,116.36 114.02,116.69 112.80,116.80 112.80,123.20 115.02,123.64 115.80,124.20 116.36,124.98 116.69,125.98">
        <request index="0"  response="000000000000" foes="000100010000" cont="0"/>
        <request index="1"  response="100000100000" foes="111100110000" cont="0"/>
        <request index="2"  response="100111100000" foes="110111110000" cont="1"/>
        <request index="3"  response="000010000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000110000111" foes="100110000111" cont="0"/>
        <request index="5"  response="111110000110" foes="111110000110" cont="1"/>
        <request index="6"  response="000000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="100000100000" foes="110000111100" cont="0"/>
        <request index="8"  response="100000100011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000010" foes="000000100010" cont="0"/>
        <request index="10" response="000111000110" foes="000111100110" cont="0"/>
        <request index="11" response="000110011110" foes="000110111110" cont="1"/>
    </junction>
    <junction id="B" type="traffic_light" x="240.00" y="120.00" incLanes="NB_0 eB_0 SB_0 AB_0" intLanes=":B_0_0 :B_1_0 :B_12_0 :B_3_0 :B_4_0 :B_13_0 :B_6_0 :B_7_0 :B_14_0 :B_9_0 :B_10_0 :B_15_0" shape="236.80,127.20 243.20,127.20 243.64,124.98 244.20,124.20 244.98,123.64 245.98,123.31 247.20,123.20 247.20,116.80 244.98,116.36 244.20,115.80 243.64,115.02 243.31,114.02 243.20,112.80 236.80,112.80 236.36,115.02 235.80,115.80 235.02,116.36 234.02,116.69 232.80,116.80 232.80,123.20 235.02,123.64 235.80,124.20 236.36,124.98 236.69,125.98">
        <request index="0"  response="000000000000" foes="000100010000" cont="0"/>
        <request index="1"  response="100000100000" foes="111100110000" cont="0"/>
        <request index="2"  response="100111100000" foes="110111110000" cont="1"/>
        <request index="3"  response="000010000000" foes="100010000000" cont="0"/>
        <request index="4"  response="000110000111" foes="100110000111" cont="0"/>
        <request index="5"  response="011110000110" foes="111110000110" cont="1"/>
        <request index="6"  response="000000000000" foes="010000000100" cont="0"/>
        <request index="7"  response="100000100000" foes="110000111100" cont="0"/>
        <request index="8"  response="100000100011" foes="110000110111" cont="1"/>
        <request index="9"  response="000000000010" foes="000000100010" cont="0"/>
        <request index="10" response="000111000110" foes="000111100110" cont="0"/>
        <request index="11" response="000110111110" foes="000110111110" cont="1"/>
    </junction>
    <junction id="N" type="dead_end" x="240.00" y="240.00" incLanes="BN_0" intLanes="" shape="240.00,240.00 243.20,240.00 240.00,240.00"/>
    <junction id="S" type="dead_end" x="240.00" y="0.00" incLanes="BS_0" intLanes="" shape="240.00,0.00 236.80,0.00 240.00,0.00"/>
    <junction id="e" type="dead_end" x="360.00" y="120.00" incLanes="Be_0" intLanes="" shape="360.00,120.00 360.00,116.80 360.00,120.00"/>
    <junction id="n" type="dead_end" x="120.00" y="240.00" incLanes="An_0" intLanes="" shape="120.00,240.00 123.20,240.00 120.00,240.00"/>
    <junction id="s" type="dead_end" x="120.00" y="0.00" incLanes="As_0" intLanes="" shape="120.00,0.00 116.80,0.00 120.00,0.00"/>
    <junction id="w" type="dead_end" x="0.00" y="120.00" incLanes="Aw_0" intLanes="" shape="0.00,120.00 0.00,123.20 0.00,120.00"/>

    <junction id=":A_12_0" type="internal" x="119.04" y="123.20" incLanes=":A_2_0 sA_0" intLanes=":A_4_0 :A_5_0 :A_6_0 :A_7_0 :A_10_0 :A_11_0"/>
    <junction id=":A_13_0" type="internal" x="123.20" y="120.96" incLanes=":A_5_0 wA_0" intLanes=":A_1_0 :A_2_0 :A_7_0 :A_8_0 :A_9_0 :A_10_0"/>
    <junction id=":A_14_0" type="internal" x="120.96" y="116.80" incLanes=":A_8_0 nA_0" intLanes=":A_0_0 :A_1_0 :A_4_0 :A_5_0 :A_10_0 :A_11_0"/>
    <junction id=":A_15_0" type="internal" x="116.80" y="119.04" incLanes=":A_11_0 BA_0" intLanes=":A_1_0 :A_2_0 :A_3_0 :A_4_0 :A_7_0 :A_8_0"/>
    <junction id=":B_12_0" type="internal" x="239.04" y="123.20" incLanes=":B_2_0 SB_0" intLanes=":B_4_0 :B_5_0 :B_6_0 :B_7_0 :B_10_0 :B_11_0"/>
    <junction id=":B_13_0" type="internal" x="243.20" y="120.96" incLanes=":B_5_0 AB_0" intLanes=":B_1_0 :B_2_0 :B_7_0 :B_8_0 :B_9_0 :B_10_0"/>
    <junction id=":B_14_0" type="internal" x="240.96" y="116.80" incLanes=":B_8_0 NB_0" intLanes=":B_0_0 :B_1_0 :B_4_0 :B_5_0 :B_10_0 :B_11_0"/>
    <junction id=":B_15_0" type="internal" x="236.80" y="119.04" incLanes=":B_11_0 eB_0" intLanes=":B_1_0 :B_2_0 :B_3_0 :B_4_0 :B_7_0 :B_8_0"/>

    <connection from="AB" to="BS" fromLane="0" toLane="0" via=":B_9_0" tl="B" linkIndex="9" dir="r" state="o"/>
    <connection from="AB" to="Be" fromLane="0" toLane="0" via=":B_10_0" tl="B" linkIndex="10" dir="s" state="o"/>
    <connection from="AB" to="BN" fromLane="0" toLane="0" via=":B_11_0" tl="B" linkIndex="11" dir="l" state="o"/>
    <connection from="BA" to="An" fromLane="0" toLane="0" via=":A_3_0" tl="A" linkIndex="3" dir="r" state="o"/>
    <connection from="BA" to="Aw" fromLane="0" toLane="0" via=":A_4_0" tl="A" linkIndex="4" dir="s" state="o"/>
    <connection from="BA" to="As" fromLane="0" toLane="0" via=":A_5_0" tl="A" linkIndex="5" dir="l" state="o"/>
    <connection from="NB" to="BA" fromLane="0" toLane="0" via=":B_0_0" tl="B" linkIndex="0" dir="r" state="O"/>
    <connection from="NB" to="BS" fromLane="0" toLane="0" via=":B_1_0" tl="B" linkIndex="1" dir="s" state="O"/>
    <connection from="NB" to="Be" fromLane="0" toLane="0" via=":B_2_0" tl="B" linkIndex="2" dir="l" state="o"/>
    <connection from="SB" to="Be" fromLane="0" toLane="0" via=":B_6_0" tl="B" linkIndex="6" dir="r" state="O"/>
    <connection from="SB" to="BN" fromLane="0" toLane="0" via=":B_7_0" tl="B" linkIndex="7" dir="s" state="O"/>
    <connection from="SB" to="BA" fromLane="0" toLane="0" via=":B_8_0" tl="B" linkIndex="8" dir="l" state="o"/>
    <connection from="eB" to="BN" fromLane="0" toLane="0" via=":B_3_0" tl="B" linkIndex="3" dir="r" state="o"/>
    <connection from="eB" to="BA" fromLane="0" toLane="0" via=":B_4_0" tl="B" linkIndex="4" dir="s" state="o"/>
    <connection from="eB" to="BS" fromLane="0" toLane="0" via=":B_5_0" tl="B" linkIndex="5" dir="l" state="o"/>
    <connection from="nA" to="Aw" fromLane="0" toLane="0" via=":A_0_0" tl="A" linkIndex="0" dir="r" state="O"/>
    <connection from="nA" to="As" fromLane="0" toLane="0" via=":A_1_0" tl="A" linkIndex="1" dir="s" state="O"/>
    <connection from="nA" to="AB" fromLane="0" toLane="0" via=":A_2_0" tl="A" linkIndex="2" dir="l" state="o"/>
    <connection from="sA" to="AB" fromLane="0" toLane="0" via=":A_6_0" tl="A" linkIndex="6" dir="r" state="O"/>
    <connection from="sA" to="An" fromLane="0" toLane="0" via=":A_7_0" tl="A" linkIndex="7" dir="s" state="O"/>
    <connection from="sA" to="Aw" fromLane="0" toLane="0" via=":A_8_0" tl="A" linkIndex="8" dir="l" state="o"/>
    <connection from="wA" to="As" fromLane="0" toLane="0" via=":A_9_0" tl="A" linkIndex="9" dir="r" state="o"/>
    <connection from="wA" to="AB" fromLane="0" toLane="0" via=":A_10_0" tl="A" linkIndex="10" dir="s" state="o"/>
    <connection from="wA" to="An" fromLane="0" toLane="0" via=":A_11_0" tl="A" linkIndex="11" dir="l" state="o"/>

    <connection from=":A_0" to="Aw" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_1" to="As" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_2" to="AB" fromLane="0" toLane="0" via=":A_12_0" dir="l" state="m"/>
    <connection from=":A_12" to="AB" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":A_3" to="An" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_4" to="Aw" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_5" to="As" fromLane="0" toLane="0" via=":A_13_0" dir="l" state="m"/>
    <connection from=":A_13" to="As" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":A_6" to="AB" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_7" to="An" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_8" to="Aw" fromLane="0" toLane="0" via=":A_14_0" dir="l" state="m"/>
    <connection from=":A_14" to="Aw" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":A_9" to="As" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":A_10" to="AB" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":A_11" to="An" fromLane="0" toLane="0" via=":A_15_0" dir="l" state="m"/>
    <connection from=":A_15" to="An" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_0" to="BA" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_1" to="BS" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_2" to="Be" fromLane="0" toLane="0" via=":B_12_0" dir="l" state="m"/>
    <connection from=":B_12" to="Be" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_3" to="BN" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_4" to="BA" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_5" to="BS" fromLane="0" toLane="0" via=":B_13_0" dir="l" state="m"/>
    <connection from=":B_13" to="BS" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_6" to="Be" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_7" to="BN" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_8" to="BA" fromLane="0" toLane="0" via=":B_14_0" dir="l" state="m"/>
    <connection from=":B_14" to="BA" fromLane="0" toLane="0" dir="l" state="M"/>
    <connection from=":B_9" to="BS" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":B_10" to="Be" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_11" to="BN" fromLane="0" toLane="0" via=":B_15_0" dir="l" state="m"/>
    <connection from=":B_15" to="BN" fromLane="0" toLane="0" dir="l" state="M"/>

</net>

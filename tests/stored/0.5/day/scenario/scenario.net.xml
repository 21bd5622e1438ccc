<?xml version='1.0' encoding='UTF-8'?>
<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50">
    <location netOffset="200.00,200.00" convBoundary="0.00,0.00,400.00,400.00" origBoundary="-200.00,-200.00,200.00,200.00" projParameter="!" />
    <edge id=":J_0" function="internal">
        <lane id=":J_0_0" index="0" speed="6.51" length="9.03" shape="198.40,207.20 198.05,204.75 197.00,203.00 195.25,201.95 192.80,201.60" />
    </edge>
    <edge id=":J_1" function="internal">
        <lane id=":J_1_0" index="0" speed="13.89" length="14.40" shape="198.40,207.20 198.40,192.80" />
    </edge>
    <edge id=":J_2" function="internal">
        <lane id=":J_2_0" index="0" speed="8.00" length="4.07" shape="198.40,207.20 198.95,203.35 199.04,203.20" />
    </edge>
    <edge id=":J_12" function="internal">
        <lane id=":J_12_0" index="0" speed="8.00" length="10.13" shape="199.04,203.20 200.60,200.60 203.35,198.95 207.20,198.40" />
    </edge>
    <edge id=":J_3" function="internal">
        <lane id=":J_3_0" index="0" speed="6.51" length="9.03" shape="207.20,201.60 204.75,201.95 203.00,203.00 201.95,204.75 201.60,207.20" />
    </edge>
    <edge id=":J_4" function="internal">
        <lane id=":J_4_0" index="0" speed="13.89" length="14.40" shape="207.20,201.60 192.80,201.60" />
    </edge>
    <edge id=":J_5" function="internal">
        <lane id=":J_5_0" index="0" speed="8.00" length="4.07" shape="207.20,201.60 203.35,201.05 203.20,200.96" />
    </edge>
    <edge id=":J_13" function="internal">
        <lane id=":J_13_0" index="0" speed="8.00" length="10.13" shape="203.20,200.96 200.60,199.40 198.95,196.65 198.40,192.80" />
    </edge>
    <edge id=":J_6" function="internal">
        <lane id=":J_6_0" index="0" speed="6.51" length="9.03" shape="201.60,192.80 201.95,195.25 203.00,197.00 204.75,198.05 207.20,198.40" />
    </edge>
    <edge id=":J_7" function="internal">
        <lane id=":J_7_0" index="0" speed="13.89" length="14.40" shape="201.60,192.80 201.60,207.20" />
    </edge>
    <edge id=":J_8" function="internal">
        <lane id=":J_8_0" index="0" speed="8.00" length="4.07" shape="201.60,192.80 201.05,196.65 200.96,196.80" />
    </edge>
    <edge id=":J_14" function="internal">
        <lane id=":J_14_0" index="0" speed="8.00" length="10.13" shape="200.96,196.80 199.40,199.40 196.65,201.05 192.80,201.60" />
    </edge>
    <edge id=":J_9" function="internal">
        <lane id=":J_9_0" index="0" speed="6.51" length="9.03" shape="192.80,198.40 195.25,198.05 197.00,197.00 198.05,195.25 198.40,192.80" />
    </edge>
    <edge id=":J_10" function="internal">
        <lane id=":J_10_0" index="0" speed="13.89" length="14.40" shape="192.80,198.40 207.20,198.40" />
    </edge>
    <edge id=":J_11" function="internal">
        <lane id=":J_11_0" index="0" speed="8.00" length="4.07" shape="192.80,198.40 196.65,198.95 196.80,199.04" />
    </edge>
    <edge id=":J_15" function="internal">
        <lane id=":J_15_0" index="0" speed="8.00" length="10.13" shape="196.80,199.04 199.40,200.60 201.05,203.35 201.60,207.20" />
    </edge>
    <edge id="J-e" from="J" to="e" priority="-1">
        <lane id="J-e_0" index="0" speed="13.89" length="192.80" shape="207.20,198.40 400.00,198.40" />
    </edge>
    <edge id="J-n" from="J" to="n" priority="-1">
        <lane id="J-n_0" index="0" speed="13.89" length="192.80" shape="201.60,207.20 201.60,400.00" />
    </edge>
    <edge id="J-s" from="J" to="s" priority="-1">
        <lane id="J-s_0" index="0" speed="13.89" length="192.80" shape="198.40,192.80 198.40,0.00" />
    </edge>
    <edge id="J-w" from="J" to="w" priority="-1">
        <lane id="J-w_0" index="0" speed="13.89" length="192.80" shape="192.80,201.60 0.00,201.60" />
    </edge>
    <edge id="e-J" from="e" to="J" priority="-1">
        <lane id="e-J_0" index="0" speed="13.89" length="192.80" shape="400.00,201.60 207.20,201.60" />
    </edge>
    <edge id="n-J" from="n" to="J" priority="-1">
        <lane id="n-J_0" index="0" speed="13.89" length="192.80" shape="198.40,400.00 198.40,207.20" />
    </edge>
    <edge id="s-J" from="s" to="J" priority="-1">
        <lane id="s-J_0" index="0" speed="13.89" length="192.80" shape="201.60,0.00 201.60,192.80" />
    </edge>
    <edge id="w-J" from="w" to="J" priority="-1">
        <lane id="w-J_0" index="0" speed="13.89" length="192.80" shape="0.00,198.40 192.80,198.40" />
    </edge>
    <tlLogic id="J" type="static" programID="0" offset="0">
        <phase duration="42" state="GGgrrrGGgrrr" />
        <phase duration="3" state="yyyrrryyyrrr" />
        <phase duration="42" state="rrrGGgrrrGGg" />
        <phase duration="3" state="rrryyyrrryyy" />
    </tlLogic>
    <junction id="J" type="traffic_light" x="200.00" y="200.00" incLanes="n-J_0 e-J_0 s-J_0 w-J_0" intLanes=":J_0_0 :J_1_0 :J_12_0 :J_3_0 :J_4_0 :J_13_0 :J_6_0 :J_7_0 :J_14_0 :J_9_0 :J_10_0 :J_15_0" shape="196.80,207.20 203.20,207.20 203.64,204.98 204.20,204.20 204.98,203.64 205.98,203.31 207.20,203.20 207.20,196.80 204.98,196.36 204.20,195.80 203.64,195.02 203.31,194.02 203.20,192.80 196.80,192.80 196.36,195.02 195.80,195.80 195.02,196.36 194.02,196.69 192.80,196.80 192.80,203.20 195.02,203.64 195.80,204.20 196.36,204.98 196.69,205.98">
        <request index="0" response="000000000000" foes="000100010000" cont="0" />
        <request index="1" response="100000100000" foes="111100110000" cont="0" />
        <request index="2" response="100111100000" foes="110111110000" cont="1" />
        <request index="3" response="000010000000" foes="100010000000" cont="0" />
        <request index="4" response="000110000111" foes="100110000111" cont="0" />
        <request index="5" response="111110000110" foes="111110000110" cont="1" />
        <request index="6" response="000000000000" foes="010000000100" cont="0" />
        <request index="7" response="100000100000" foes="110000111100" cont="0" />
        <request index="8" response="100000100011" foes="110000110111" cont="1" />
        <request index="9" response="000000000010" foes="000000100010" cont="0" />
        <request index="10" response="000111000110" foes="000111100110" cont="0" />
        <request index="11" response="000110011110" foes="000110111110" cont="1" />
    </junction>
    <junction id="e" type="dead_end" x="400.00" y="200.00" incLanes="J-e_0" intLanes="" shape="400.00,200.00 400.00,196.80 400.00,200.00" />
    <junction id="n" type="dead_end" x="200.00" y="400.00" incLanes="J-n_0" intLanes="" shape="200.00,400.00 203.20,400.00 200.00,400.00" />
    <junction id="s" type="dead_end" x="200.00" y="0.00" incLanes="J-s_0" intLanes="" shape="200.00,0.00 196.80,0.00 200.00,0.00" />
    <junction id="w" type="dead_end" x="0.00" y="200.00" incLanes="J-w_0" intLanes="" shape="0.00,200.00 0.00,203.20 0.00,200.00" />
    <junction id=":J_12_0" type="internal" x="199.04" y="203.20" incLanes=":J_2_0 s-J_0" intLanes=":J_4_0 :J_5_0 :J_6_0 :J_7_0 :J_10_0 :J_11_0" />
    <junction id=":J_13_0" type="internal" x="203.20" y="200.96" incLanes=":J_5_0 w-J_0" intLanes=":J_1_0 :J_2_0 :J_7_0 :J_8_0 :J_9_0 :J_10_0" />
    <junction id=":J_14_0" type="internal" x="200.96" y="196.80" incLanes=":J_8_0 n-J_0" intLanes=":J_0_0 :J_1_0 :J_4_0 :J_5_0 :J_10_0 :J_11_0" />
    <junction id=":J_15_0" type="internal" x="196.80" y="199.04" incLanes=":J_11_0 e-J_0" intLanes=":J_1_0 :J_2_0 :J_3_0 :J_4_0 :J_7_0 :J_8_0" />
    <connection from="e-J" to="J-n" fromLane="0" toLane="0" via=":J_3_0" tl="J" linkIndex="3" dir="r" state="o" />
    <connection from="e-J" to="J-w" fromLane="0" toLane="0" via=":J_4_0" tl="J" linkIndex="4" dir="s" state="o" />
    <connection from="e-J" to="J-s" fromLane="0" toLane="0" via=":J_5_0" tl="J" linkIndex="5" dir="l" state="o" />
    <connection from="n-J" to="J-w" fromLane="0" toLane="0" via=":J_0_0" tl="J" linkIndex="0" dir="r" state="O" />
    <connection from="n-J" to="J-s" fromLane="0" toLane="0" via=":J_1_0" tl="J" linkIndex="1" dir="s" state="O" />
    <connection from="n-J" to="J-e" fromLane="0" toLane="0" via=":J_2_0" tl="J" linkIndex="2" dir="l" state="o" />
    <connection from="s-J" to="J-e" fromLane="0" toLane="0" via=":J_6_0" tl="J" linkIndex="6" dir="r" state="O" />
    <connection from="s-J" to="J-n" fromLane="0" toLane="0" via=":J_7_0" tl="J" linkIndex="7" dir="s" state="O" />
    <connection from="s-J" to="J-w" fromLane="0" toLane="0" via=":J_8_0" tl="J" linkIndex="8" dir="l" state="o" />
    <connection from="w-J" to="J-s" fromLane="0" toLane="0" via=":J_9_0" tl="J" linkIndex="9" dir="r" state="o" />
    <connection from="w-J" to="J-e" fromLane="0" toLane="0" via=":J_10_0" tl="J" linkIndex="10" dir="s" state="o" />
    <connection from="w-J" to="J-n" fromLane="0" toLane="0" via=":J_11_0" tl="J" linkIndex="11" dir="l" state="o" />
    <connection from=":J_0" to="J-w" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":J_1" to="J-s" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":J_2" to="J-e" fromLane="0" toLane="0" via=":J_12_0" dir="l" state="m" />
    <connection from=":J_12" to="J-e" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":J_3" to="J-n" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":J_4" to="J-w" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":J_5" to="J-s" fromLane="0" toLane="0" via=":J_13_0" dir="l" state="m" />
    <connection from=":J_13" to="J-s" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":J_6" to="J-e" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":J_7" to="J-n" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":J_8" to="J-w" fromLane="0" toLane="0" via=":J_14_0" dir="l" state="m" />
    <connection from=":J_14" to="J-w" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":J_9" to="J-s" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":J_10" to="J-e" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":J_11" to="J-n" fromLane="0" toLane="0" via=":J_15_0" dir="l" state="m" />
    <connection from=":J_15" to="J-n" fromLane="0" toLane="0" dir="l" state="M" />
</net>
<?xml version="1.0" encoding="UTF-8"?>

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="450.00,450.00" convBoundary="0.00,0.00,900.00,900.00" origBoundary="-450.00,-450.00,450.00,450.00" projParameter="!"/>

    <edge id=":a_0" function="internal">
        <lane id=":a_0_0" index="0" speed="13.89" length="3.00" shape="148.50,448.40 151.50,448.40"/>
    </edge>
    <edge id=":a_1" function="internal">
        <lane id=":a_1_0" index="0" speed="13.89" length="100.23" shape="148.50,448.40 150.38,464.02 150.00,498.40 149.62,532.77 151.50,548.40"/>
    </edge>
    <edge id=":b_0" function="internal">
        <lane id=":b_0_0" index="0" speed="13.89" length="4.39" shape="698.50,448.40 701.50,445.20"/>
    </edge>
    <edge id=":b_1" function="internal">
        <lane id=":b_1_0" index="0" speed="13.89" length="100.58" shape="698.50,548.40 699.67,532.77 698.12,498.40 697.52,464.02 701.50,448.40"/>
    </edge>
    <edge id=":c_0" function="internal">
        <lane id=":c_0_0" index="0" speed="13.89" length="3.00" shape="448.40,751.50 448.40,748.50"/>
    </edge>
    <edge id=":c_1" function="internal">
        <lane id=":c_1_0" index="0" speed="13.89" length="100.23" shape="448.40,751.50 464.02,749.62 498.40,750.00 532.77,750.38 548.40,748.50"/>
    </edge>
    <edge id=":centre_0" function="internal">
        <lane id=":centre_0_0" index="0" speed="13.89" length="11.20" shape="448.40,454.00 448.40,442.80"/>
    </edge>
    <edge id=":centre_1" function="internal">
        <lane id=":centre_1_0" index="0" speed="13.89" length="11.20" shape="442.80,448.40 454.00,448.40"/>
    </edge>
    <edge id=":d_0" function="internal">
        <lane id=":d_0_0" index="0" speed="13.89" length="4.39" shape="448.40,201.50 445.20,198.50"/>
    </edge>
    <edge id=":d_1" function="internal">
        <lane id=":d_1_0" index="0" speed="13.89" length="100.58" shape="548.40,201.50 532.77,200.33 498.40,201.88 464.02,202.48 448.40,198.50"/>
    </edge>

    <edge id="A-a" from="A" to="a" priority="-1">
        <lane id="A-a_0" index="0" speed="13.89" length="148.50" shape="0.00,448.40 148.50,448.40"/>
    </edge>
    <edge id="C-c" from="C" to="c" priority="-1">
        <lane id="C-c_0" index="0" speed="13.89" length="148.50" shape="448.40,900.00 448.40,751.50"/>
    </edge>
    <edge id="a-b" from="a" to="b" priority="-1" length="1100.00" shape="250.00,550.00 650.00,550.00">
        <lane id="a-b_0" index="0" speed="13.89" length="1100.00" shape="151.50,548.40 698.50,548.40"/>
    </edge>
    <edge id="a-centre" from="a" to="centre" priority="-1">
        <lane id="a-centre_0" index="0" speed="13.89" length="291.30" shape="151.50,448.40 442.80,448.40"/>
    </edge>
    <edge id="b-B" from="b" to="B" priority="-1">
        <lane id="b-B_0" index="0" speed="13.89" length="198.50" shape="701.50,445.20 900.00,445.20"/>
        <lane id="b-B_1" index="1" speed="13.89" length="198.50" shape="701.50,448.40 900.00,448.40"/>
    </edge>
    <edge id="c-centre" from="c" to="centre" priority="-1">
        <lane id="c-centre_0" index="0" speed="13.89" length="294.50" shape="448.40,748.50 448.40,454.00"/>
    </edge>
    <edge id="c-d" from="c" to="d" priority="-1" length="1100.00" shape="550.00,650.00 550.00,250.00">
        <lane id="c-d_0" index="0" speed="13.89" length="1100.00" shape="548.40,748.50 548.40,201.50"/>
    </edge>
    <edge id="centre-b" from="centre" to="b" priority="-1">
        <lane id="centre-b_0" index="0" speed="13.89" length="244.50" shape="454.00,448.40 698.50,448.40"/>
    </edge>
    <edge id="centre-d" from="centre" to="d" priority="-1">
        <lane id="centre-d_0" index="0" speed="13.89" length="241.30" shape="448.40,442.80 448.40,201.50"/>
    </edge>
    <edge id="d-D" from="d" to="D" priority="-1">
        <lane id="d-D_0" index="0" speed="13.89" length="198.50" shape="445.20,198.50 445.20,0.00"/>
        <lane id="d-D_1" index="1" speed="13.89" length="198.50" shape="448.40,198.50 448.40,0.00"/>
    </edge>

    <tlLogic id="centre" type="static" programID="0" offset="0">
        <phase duration="16" state="Gr"/>
        <phase duration="3"  state="yr"/>
        <phase duration="38" state="rG"/>
        <phase duration="3"  state="ry"/>
    </tlLogic>

    <junction id="A" type="dead_end" x="0.00" y="450.00" incLanes="" intLanes="" shape="0.00,450.00 0.00,446.80"/>
    <junction id="B" type="dead_end" x="900.00" y="450.00" incLanes="b-B_0 b-B_1" intLanes="" shape="900.00,443.60 900.00,450.00"/>
    <junction id="C" type="dead_end" x="450.00" y="900.00" incLanes="" intLanes="" shape="450.00,900.00 446.80,900.00"/>
    <junction id="D" type="dead_end" x="450.00" y="0.00" incLanes="d-D_0 d-D_1" intLanes="" shape="443.60,0.00 450.00,0.00"/>
    <junction id="a" type="priority" x="150.00" y="450.00" incLanes="A-a_0" intLanes=":a_0_0 :a_1_0" shape="151.50,550.00 151.50,446.80 148.50,446.80 148.50,450.00 155.67,457.41 154.83,475.93 145.17,524.07 144.33,542.59">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="b" type="priority" x="750.00" y="450.00" incLanes="centre-b_0 a-b_0" intLanes=":b_0_0 :b_1_0" shape="701.50,450.00 701.50,443.60 694.33,451.24 695.17,470.36 704.83,520.04 705.67,539.16 698.50,546.80 698.50,450.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="c" type="priority" x="450.00" y="750.00" incLanes="C-c_0" intLanes=":c_0_0 :c_1_0" shape="446.80,751.50 450.00,751.50 457.41,744.33 475.93,745.17 524.07,754.83 542.59,755.67 550.00,748.50 446.80,748.50">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="centre" type="traffic_light" x="450.00" y="450.00" incLanes="c-centre_0 a-centre_0" intLanes=":centre_0_0 :centre_1_0" shape="446.80,454.00 450.00,454.00 450.44,451.78 451.00,451.00 451.78,450.44 452.78,450.11 454.00,450.00 454.00,446.80 451.78,446.36 451.00,445.80 450.44,445.02 450.11,444.02 450.00,442.80 446.80,442.80 446.36,445.02 445.80,445.80 445.02,446.36 444.02,446.69 442.80,446.80 442.80,450.00 445.02,450.44 445.80,451.00 446.36,451.78 446.69,452.78">
        <request index="0" response="10" foes="10" cont="0"/>
        <request index="1" response="00" foes="01" cont="0"/>
    </junction>
    <junction id="d" type="priority" x="450.00" y="150.00" incLanes="centre-d_0 c-d_0" intLanes=":d_0_0 :d_1_0" shape="546.80,201.50 450.00,201.50 450.00,198.50 443.60,198.50 451.24,205.67 470.36,204.83 520.04,195.17 539.16,194.33">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>

    <connection from="A-a" to="a-centre" fromLane="0" toLane="0" via=":a_0_0" dir="s" state="M"/>
    <connection from="A-a" to="a-b" fromLane="0" toLane="0" via=":a_1_0" dir="s" state="M"/>
    <connection from="C-c" to="c-centre" fromLane="0" toLane="0" via=":c_0_0" dir="s" state="M"/>
    <connection from="C-c" to="c-d" fromLane="0" toLane="0" via=":c_1_0" dir="s" state="M"/>
    <connection from="a-b" to="b-B" fromLane="0" toLane="1" via=":b_1_0" dir="s" state="M"/>
    <connection from="a-centre" to="centre-b" fromLane="0" toLane="0" via=":centre_1_0" tl="centre" linkIndex="0" dir="s" state="O"/>
    <connection from="c-centre" to="centre-d" fromLane="0" toLane="0" via=":centre_0_0" tl="centre" linkIndex="1" dir="s" state="o"/>
    <connection from="c-d" to="d-D" fromLane="0" toLane="1" via=":d_1_0" dir="s" state="M"/>
    <connection from="centre-b" to="b-B" fromLane="0" toLane="0" via=":b_0_0" dir="s" state="M"/>
    <connection from="centre-d" to="d-D" fromLane="0" toLane="0" via=":d_0_0" dir="s" state="M"/>

    <connection from=":a_0" to="a-centre" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":a_1" to="a-b" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":b_0" to="b-B" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":b_1" to="b-B" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":c_0" to="c-centre" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":c_1" to="c-d" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":centre_0" to="centre-d" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":centre_1" to="centre-b" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":d_0" to="d-D" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":d_1" to="d-D" fromLane="0" toLane="1" dir="s" state="M"/>

</net>

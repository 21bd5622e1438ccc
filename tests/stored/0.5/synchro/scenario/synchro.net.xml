<?xml version='1.0' encoding='UTF-8'?>
<net xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">
    <location netOffset="0.00,0.00" convBoundary="0.00,-213.36,1127.76,213.36" origBoundary="0.00,-213.36,1127.76,213.36" projParameter="!" />
    <edge id=":1_2.1.end_0" function="internal">
        <lane id=":1_2.1.end_0_0" index="0" speed="15.65" length="8.54" shape="300.84,-4.80 303.30,-5.30 304.84,-6.40 306.38,-7.50 308.84,-8.00" />
        <lane id=":1_2.1.end_0_1" index="1" speed="15.65" length="8.54" shape="300.84,-1.60 303.30,-2.10 304.84,-3.20 306.38,-4.30 308.84,-4.80" />
        <lane id=":1_2.1.end_0_2" index="2" speed="15.65" length="8.54" shape="300.84,-1.60 308.84,-1.60" />
    </edge>
    <edge id=":2_0" function="internal">
        <lane id=":2_0_0" index="0" speed="8.98" length="18.14" shape="364.16,17.60 363.56,12.00 361.76,8.00 358.76,5.60 354.56,4.80" />
    </edge>
    <edge id=":2_1" function="internal">
        <lane id=":2_1_0" index="0" speed="11.18" length="35.20" shape="364.16,17.60 364.16,-17.60" />
    </edge>
    <edge id=":2_2" function="internal">
        <lane id=":2_2_0" index="0" speed="10.66" length="7.43" shape="364.16,17.60 364.86,10.21" />
    </edge>
    <edge id=":2_14" function="internal">
        <lane id=":2_14_0" index="0" speed="10.66" length="18.58" shape="364.86,10.21 364.96,9.20 367.36,3.20 371.36,-0.40 376.96,-1.60" />
    </edge>
    <edge id=":2_3" function="internal">
        <lane id=":2_3_0" index="0" speed="8.33" length="15.48" shape="376.96,8.00 372.76,8.60 369.76,10.40 367.96,13.40 367.36,17.60" />
    </edge>
    <edge id=":2_4" function="internal">
        <lane id=":2_4_0" index="0" speed="15.65" length="22.69" shape="376.96,8.00 370.09,7.50 365.27,6.40 360.69,5.30 354.56,4.80" />
        <lane id=":2_4_1" index="1" speed="15.65" length="22.69" shape="376.96,4.80 370.09,4.30 365.27,3.20 360.69,2.10 354.56,1.60" />
    </edge>
    <edge id=":2_6" function="internal">
        <lane id=":2_6_0" index="0" speed="10.66" length="5.39" shape="376.96,1.60 371.69,0.47" />
    </edge>
    <edge id=":2_15" function="internal">
        <lane id=":2_15_0" index="0" speed="10.66" length="20.62" shape="371.69,0.47 371.36,0.40 367.36,-3.20 364.96,-9.20 364.16,-17.60" />
    </edge>
    <edge id=":2_7" function="internal">
        <lane id=":2_7_0" index="0" speed="8.98" length="18.14" shape="367.36,-17.60 367.96,-12.00 369.76,-8.00 372.76,-5.60 376.96,-4.80" />
    </edge>
    <edge id=":2_8" function="internal">
        <lane id=":2_8_0" index="0" speed="11.18" length="35.20" shape="367.36,-17.60 367.36,17.60" />
    </edge>
    <edge id=":2_9" function="internal">
        <lane id=":2_9_0" index="0" speed="10.66" length="7.43" shape="367.36,-17.60 366.66,-10.21" />
    </edge>
    <edge id=":2_16" function="internal">
        <lane id=":2_16_0" index="0" speed="10.66" length="18.58" shape="366.66,-10.21 366.56,-9.20 364.16,-3.20 360.16,0.40 354.56,1.60" />
    </edge>
    <edge id=":2_10" function="internal">
        <lane id=":2_10_0" index="0" speed="8.33" length="15.48" shape="354.56,-8.00 358.76,-8.60 361.76,-10.40 363.56,-13.40 364.16,-17.60" />
    </edge>
    <edge id=":2_11" function="internal">
        <lane id=":2_11_0" index="0" speed="15.65" length="22.69" shape="354.56,-8.00 361.43,-7.50 366.25,-6.40 370.83,-5.30 376.96,-4.80" />
        <lane id=":2_11_1" index="1" speed="15.65" length="22.69" shape="354.56,-4.80 361.43,-4.30 366.25,-3.20 370.83,-2.10 376.96,-1.60" />
    </edge>
    <edge id=":2_13" function="internal">
        <lane id=":2_13_0" index="0" speed="10.66" length="5.39" shape="354.56,-1.60 359.83,-0.47" />
    </edge>
    <edge id=":2_17" function="internal">
        <lane id=":2_17_0" index="0" speed="10.66" length="20.62" shape="359.83,-0.47 360.16,-0.40 364.16,3.20 366.56,9.20 367.36,17.60" />
    </edge>
    <edge id=":3_0" function="internal">
        <lane id=":3_0_0" index="0" speed="15.65" length="25.89" shape="894.20,89.10 886.95,85.56 881.95,82.30 877.46,79.25 871.74,76.32" />
        <lane id=":3_0_1" index="1" speed="15.65" length="25.89" shape="895.42,86.14 888.17,82.61 883.18,79.35 878.69,76.29 872.97,73.37" />
    </edge>
    <edge id=":3_2" function="internal">
        <lane id=":3_2_0" index="0" speed="10.61" length="5.06" shape="896.64,83.18 892.28,80.60" />
    </edge>
    <edge id=":3_8" function="internal">
        <lane id=":3_8_0" index="0" speed="10.61" length="20.76" shape="892.28,80.60 890.55,79.58 887.07,74.90 886.22,69.13 887.99,62.27" />
    </edge>
    <edge id=":3_3" function="internal">
        <lane id=":3_3_0" index="0" speed="8.32" length="15.48" shape="893.90,64.73 892.84,68.84 893.35,72.30 895.43,75.11 899.08,77.26" />
    </edge>
    <edge id=":3_4" function="internal">
        <lane id=":3_4_0" index="0" speed="10.11" length="23.30" shape="890.94,63.50 887.51,69.67 883.37,73.36 878.52,74.60 872.97,73.37" />
    </edge>
    <edge id=":3_5" function="internal">
        <lane id=":3_5_0" index="0" speed="8.34" length="15.50" shape="875.43,67.46 879.54,68.52 883.00,68.01 885.82,65.93 887.99,62.27" />
    </edge>
    <edge id=":3_6" function="internal">
        <lane id=":3_6_0" index="0" speed="15.65" length="25.61" shape="875.43,67.46 899.08,77.26" />
        <lane id=":3_6_1" index="1" speed="15.65" length="25.61" shape="874.20,70.42 897.86,80.22" />
    </edge>
    <edge id=":31_3.1.end_0" function="internal">
        <lane id=":31_3.1.end_0_0" index="0" speed="15.65" length="8.54" shape="945.09,106.62 942.62,106.15 940.78,106.58 938.94,107.01 936.47,106.53" />
        <lane id=":31_3.1.end_0_1" index="1" speed="15.65" length="8.54" shape="946.31,103.66 943.84,103.19 942.00,103.62 940.16,104.05 937.69,103.57" />
        <lane id=":31_3.1.end_0_2" index="2" speed="15.65" length="8.54" shape="946.31,103.66 938.91,100.61" />
    </edge>
    <edge id=":32_3.1.end_0" function="internal">
        <lane id=":32_3.1.end_0_0" index="0" speed="11.18" length="8.40" shape="905.74,28.00 905.25,30.47 905.67,32.31 906.10,34.15 905.61,36.62" />
        <lane id=":32_3.1.end_0_1" index="1" speed="11.18" length="8.40" shape="905.74,28.00 902.66,35.39" />
    </edge>
    <edge id=":4_0" function="internal">
        <lane id=":4_0_0" index="0" speed="15.65" length="1.27" shape="700.38,4.92 700.20,4.85 700.08,4.82 699.95,4.80 699.76,4.80" />
        <lane id=":4_0_1" index="1" speed="9.12" length="1.27" shape="701.61,1.97 701.08,1.76 700.71,1.65 700.32,1.61 699.76,1.60" />
    </edge>
    <edge id=":4_2" function="internal">
        <lane id=":4_2_0" index="0" speed="13.72" length="3.81" shape="699.76,-4.80 701.07,-4.78 701.98,-4.69 702.85,-4.43 704.07,-3.94" />
        <lane id=":4_2_1" index="1" speed="11.65" length="3.81" shape="699.76,-1.60 700.70,-1.59 701.34,-1.52 701.97,-1.34 702.84,-0.98" />
    </edge>
    <edge id=":5_0" function="internal">
        <lane id=":5_0_0" index="0" speed="8.33" length="15.48" shape="531.80,14.40 531.20,10.20 529.40,7.20 526.40,5.40 522.20,4.80" />
    </edge>
    <edge id=":5_1" function="internal">
        <lane id=":5_1_0" index="0" speed="10.11" length="23.28" shape="531.80,14.40 532.60,7.40 535.00,2.40 539.00,-0.60 544.60,-1.60" />
    </edge>
    <edge id=":5_2" function="internal">
        <lane id=":5_2_0" index="0" speed="8.33" length="15.48" shape="544.60,4.80 540.40,5.40 537.40,7.20 535.60,10.20 535.00,14.40" />
    </edge>
    <edge id=":5_3" function="internal">
        <lane id=":5_3_0" index="0" speed="15.65" length="22.40" shape="544.60,4.80 522.20,4.80" />
        <lane id=":5_3_1" index="1" speed="15.65" length="22.40" shape="544.60,1.60 522.20,1.60" />
    </edge>
    <edge id=":5_5" function="internal">
        <lane id=":5_5_0" index="0" speed="15.65" length="22.40" shape="522.20,-4.80 544.60,-4.80" />
        <lane id=":5_5_1" index="1" speed="15.65" length="22.40" shape="522.20,-1.60 544.60,-1.60" />
    </edge>
    <edge id=":5_7" function="internal">
        <lane id=":5_7_0" index="0" speed="10.11" length="4.06" shape="522.20,-1.60 526.20,-0.89" />
    </edge>
    <edge id=":5_8" function="internal">
        <lane id=":5_8_0" index="0" speed="10.11" length="19.22" shape="526.20,-0.89 527.80,-0.60 531.80,2.40 534.20,7.40 535.00,14.40" />
    </edge>
    <edge id=":5_2.1.end_0" function="internal">
        <lane id=":5_2.1.end_0_0" index="0" speed="15.65" length="8.54" shape="430.68,4.80 428.22,5.30 426.68,6.40 425.14,7.50 422.68,8.00" />
        <lane id=":5_2.1.end_0_1" index="1" speed="15.65" length="8.54" shape="430.68,1.60 428.22,2.10 426.68,3.20 425.14,4.30 422.68,4.80" />
        <lane id=":5_2.1.end_0_2" index="2" speed="15.65" length="8.54" shape="430.68,1.60 422.68,1.60" />
    </edge>
    <edge id="1_2" from="1_2.1.end" to="2" name="Main St" priority="2">
        <lane id="1_2_0" index="0" speed="15.65" length="45.72" shape="308.84,-8.00 354.56,-8.00" />
        <lane id="1_2_1" index="1" speed="15.65" length="45.72" shape="308.84,-4.80 354.56,-4.80" />
        <lane id="1_2_2" index="2" speed="15.65" length="45.72" shape="308.84,-1.60 354.56,-1.60" />
    </edge>
    <edge id="1_2.1" from="1" to="1_2.1.end" name="Main St" priority="2">
        <lane id="1_2.1_0" index="0" speed="15.65" length="300.84" shape="0.00,-4.80 300.84,-4.80" />
        <lane id="1_2.1_1" index="1" speed="15.65" length="300.84" shape="0.00,-1.60 300.84,-1.60" />
    </edge>
    <edge id="21_2" from="21" to="2" name="Second Ave" priority="2">
        <lane id="21_2_0" index="0" speed="11.18" length="195.76" shape="364.16,213.36 364.16,17.60" />
    </edge>
    <edge id="22_2" from="22" to="2" name="Second Ave" priority="2">
        <lane id="22_2_0" index="0" speed="11.18" length="195.76" shape="367.36,-213.36 367.36,-17.60" />
    </edge>
    <edge id="2_1" from="2" to="1" name="Main St" priority="2">
        <lane id="2_1_0" index="0" speed="15.65" length="354.56" shape="354.56,4.80 0.00,4.80" />
        <lane id="2_1_1" index="1" speed="15.65" length="354.56" shape="354.56,1.60 0.00,1.60" />
    </edge>
    <edge id="2_21" from="2" to="21" name="Second Ave" priority="2">
        <lane id="2_21_0" index="0" speed="11.18" length="195.76" shape="367.36,17.60 367.36,213.36" />
    </edge>
    <edge id="2_22" from="2" to="22" name="Second Ave" priority="2">
        <lane id="2_22_0" index="0" speed="11.18" length="195.76" shape="364.16,-17.60 364.16,-213.36" />
    </edge>
    <edge id="2_5" from="2" to="5" name="Main St" priority="2">
        <lane id="2_5_0" index="0" speed="15.65" length="145.24" shape="376.96,-4.80 522.20,-4.80" />
        <lane id="2_5_1" index="1" speed="15.65" length="145.24" shape="376.96,-1.60 522.20,-1.60" />
    </edge>
    <edge id="31_3" from="31_3.1.end" to="3" name="Main St" priority="2">
        <lane id="31_3_0" index="0" speed="15.65" length="45.72" shape="936.47,106.53 894.20,89.10" />
        <lane id="31_3_1" index="1" speed="15.65" length="45.72" shape="937.69,103.57 895.42,86.14" />
        <lane id="31_3_2" index="2" speed="15.65" length="45.72" shape="938.91,100.61 896.64,83.18" />
    </edge>
    <edge id="31_3.1" from="31" to="31_3.1.end" name="Main St" priority="2">
        <lane id="31_3.1_0" index="0" speed="15.65" length="195.62" shape="1125.93,181.22 945.09,106.62" />
        <lane id="31_3.1_1" index="1" speed="15.65" length="195.62" shape="1127.15,178.26 946.31,103.66" />
    </edge>
    <edge id="32_3" from="32_3.1.end" to="3" name="Quarry Rd" priority="2">
        <lane id="32_3_0" index="0" speed="11.18" length="30.46" shape="905.61,36.62 893.90,64.73" />
        <lane id="32_3_1" index="1" speed="11.18" length="30.46" shape="902.66,35.39 890.94,63.50" />
    </edge>
    <edge id="32_3.1" from="32" to="32_3.1.end" name="Quarry Rd" priority="2">
        <lane id="32_3.1_0" index="0" speed="11.18" length="145.24" shape="961.60,-106.06 905.74,28.00" />
    </edge>
    <edge id="3_31" from="3" to="31" name="Main St" priority="2">
        <lane id="3_31_0" index="0" speed="15.65" length="249.35" shape="899.08,77.26 1129.59,172.34" />
        <lane id="3_31_1" index="1" speed="15.65" length="249.35" shape="897.86,80.22 1128.37,175.30" />
    </edge>
    <edge id="3_32" from="3" to="32" name="Quarry Rd" priority="2">
        <lane id="3_32_0" index="0" speed="11.18" length="183.70" shape="887.99,62.27 958.64,-107.30" />
    </edge>
    <edge id="3_4" from="3" to="4" name="Main St" priority="2">
        <lane id="3_4_0" index="0" speed="15.65" length="185.64" shape="871.74,76.32 700.38,4.92" />
        <lane id="3_4_1" index="1" speed="15.65" length="185.64" shape="872.97,73.37 701.61,1.97" />
    </edge>
    <edge id="4_3" from="4" to="3" name="Main St" priority="2">
        <lane id="4_3_0" index="0" speed="15.65" length="185.64" shape="704.07,-3.94 875.43,67.46" />
        <lane id="4_3_1" index="1" speed="15.65" length="185.64" shape="702.84,-0.98 874.20,70.42" />
    </edge>
    <edge id="4_5" from="4" to="5" name="Main St" priority="2">
        <lane id="4_5_0" index="0" speed="15.65" length="155.16" shape="699.76,4.80 544.60,4.80" />
        <lane id="4_5_1" index="1" speed="15.65" length="155.16" shape="699.76,1.60 544.60,1.60" />
    </edge>
    <edge id="51_5" from="51" to="5" name="Mill Ln" priority="1">
        <lane id="51_5_0" index="0" speed="11.18" length="138.00" shape="531.80,152.40 531.80,14.40" />
    </edge>
    <edge id="5_2" from="5_2.1.end" to="2" name="Main St" priority="2">
        <lane id="5_2_0" index="0" speed="15.65" length="45.72" shape="422.68,8.00 376.96,8.00" />
        <lane id="5_2_1" index="1" speed="15.65" length="45.72" shape="422.68,4.80 376.96,4.80" />
        <lane id="5_2_2" index="2" speed="15.65" length="45.72" shape="422.68,1.60 376.96,1.60" />
    </edge>
    <edge id="5_2.1" from="5" to="5_2.1.end" name="Main St" priority="2">
        <lane id="5_2.1_0" index="0" speed="15.65" length="91.52" shape="522.20,4.80 430.68,4.80" />
        <lane id="5_2.1_1" index="1" speed="15.65" length="91.52" shape="522.20,1.60 430.68,1.60" />
    </edge>
    <edge id="5_4" from="5" to="4" name="Main St" priority="2">
        <lane id="5_4_0" index="0" speed="15.65" length="155.16" shape="544.60,-4.80 699.76,-4.80" />
        <lane id="5_4_1" index="1" speed="15.65" length="155.16" shape="544.60,-1.60 699.76,-1.60" />
    </edge>
    <edge id="5_51" from="5" to="51" name="Mill Ln" priority="2">
        <lane id="5_51_0" index="0" speed="11.18" length="138.00" shape="535.00,14.40 535.00,152.40" />
    </edge>
    <edge id="stand-in.2.inputs" from="stand-in.2.1" to="stand-in.2.2" priority="-1">
        <lane id="stand-in.2.inputs_0" index="0" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_1" index="1" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_2" index="2" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_3" index="3" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_4" index="4" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_5" index="5" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_6" index="6" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_7" index="7" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_8" index="8" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_9" index="9" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_10" index="10" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_11" index="11" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
        <lane id="stand-in.2.inputs_12" index="12" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.86,0.00 365.96,0.00" />
    </edge>
    <edge id="stand-in.2.outputs" from="stand-in.2.2" to="stand-in.2.3" priority="-1">
        <lane id="stand-in.2.outputs_0" index="0" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_1" index="1" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_2" index="2" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_3" index="3" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_4" index="4" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_5" index="5" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_6" index="6" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_7" index="7" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_8" index="8" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_9" index="9" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_10" index="10" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_11" index="11" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
        <lane id="stand-in.2.outputs_12" index="12" allow="custom2" speed="1" length="1.00" width="0.1" shape="365.96,0.00 366.06,0.00" />
    </edge>
    <edge id="stand-in.3.inputs" from="stand-in.3.1" to="stand-in.3.2" priority="-1">
        <lane id="stand-in.3.inputs_0" index="0" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_1" index="1" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_2" index="2" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_3" index="3" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_4" index="4" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_5" index="5" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_6" index="6" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_7" index="7" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_8" index="8" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
        <lane id="stand-in.3.inputs_9" index="9" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.02,76.20 884.12,76.20" />
    </edge>
    <edge id="stand-in.3.outputs" from="stand-in.3.2" to="stand-in.3.3" priority="-1">
        <lane id="stand-in.3.outputs_0" index="0" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_1" index="1" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_2" index="2" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_3" index="3" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_4" index="4" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_5" index="5" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_6" index="6" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_7" index="7" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_8" index="8" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
        <lane id="stand-in.3.outputs_9" index="9" allow="custom2" speed="1" length="1.00" width="0.1" shape="884.12,76.20 884.22,76.20" />
    </edge>
    <tlLogic id="2" type="NEMA" programID="0" offset="113">
        <phase duration="42" minDur="10" maxDur="42" vehext="3" yellow="4" red="2" state="GGGgsrrsrrrrrrGGrrrrrrGrrrr" name="2" />
        <phase duration="36" minDur="5" maxDur="36" vehext="3" yellow="4" red="2" state="srrrrrrGGgsrrrrrrrGrrrrGrrr" name="4" />
        <phase duration="10" minDur="5" maxDur="10" vehext="2" yellow="3" red="1" state="srrGsrrsrrsrrrrrGrrrrrrrGrr" name="5" />
        <phase duration="28" minDur="10" maxDur="28" vehext="3" yellow="4" red="2" state="rrrrsrrsrrGGGgrrrrrGGGrrrGr" name="6" />
        <phase duration="36" minDur="5" maxDur="36" vehext="3" yellow="4" red="2" state="srrrGGgrrrsrrrrrrGrrrrrrrrG" name="8" />
        <param key="movements" value="EBR EBT EBT EBL NBR NBT NBL SBR SBT SBL WBR WBT WBT WBL" />
        <param key="keep-min-greens" value="true" />
        <param key="cycle-step" value="5" />
        <param key="cabinet" value="{'street_links':14,'lamps':[2,4,5,6,8],'detectors':[[[0,1],null,true],[[2],null,true],[[3],null,true],[[4,5,6],null,true],[[7,8,9],null,true],[[10,11],null,true],[[12],null,true],[[13],null,true]]}" />
        <param key="ring1" value="0,2,0,4" />
        <param key="ring2" value="5,6,0,8" />
        <param key="barrierPhases" value="4,8" />
        <param key="coordinatePhases" value="2,6" />
        <param key="min-split:2" value="20" />
        <param key="min-split:4" value="24" />
        <param key="min-split:5" value="9" />
        <param key="min-split:6" value="20" />
        <param key="min-split:8" value="24" />
        <param key="total-cycle-length" value="90" />
        <param key="timing-sheet" value="{'format':1,'reference':[2,6],'referenced_to':'start of green','phases':{'2':{'place':[1,1,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'crossing_s':6.836635514018692,'min_split_s':20.0},'4':{'place':[2,1,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'walk_s':5.0,'pedestrian_clearance_s':13.0,'crossing_s':17.091588785046728,'min_split_s':24.0},'5':{'place':[1,2,1],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'min_split_s':9.0},'6':{'place':[1,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'crossing_s':6.836635514018692,'min_split_s':20.0},'8':{'place':[2,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'walk_s':5.0,'pedestrian_clearance_s':13.0,'crossing_s':17.091588785046728,'min_split_s':24.0}}}" />
        <param key="offset-point" value="first-start" />
        <param key="offset-phases" value="2,6" />
        <param key="offset-delays" value="0,0" />
        <param key="minRecall" value="2,6" />
        <param key="maxRecall" value="2,6" />
        <param key="coordinate-mode" value="true" />
        <param key="fixForceOff" value="false" />
        <param key="controllerType" value="Type170" />
        <param key="stand-in:controllerType" value="Type170 for " />
        <param key="stand-in.2.inputs_0" value="stand-in.2.detector.0" />
        <param key="stand-in.2.inputs_1" value="stand-in.2.detector.1" />
        <param key="stand-in.2.inputs_2" value="stand-in.2.detector.2" />
        <param key="stand-in.2.inputs_3" value="stand-in.2.detector.3" />
        <param key="stand-in.2.inputs_4" value="stand-in.2.detector.4" />
        <param key="stand-in.2.inputs_5" value="stand-in.2.detector.5" />
        <param key="stand-in.2.inputs_6" value="stand-in.2.detector.6" />
        <param key="stand-in.2.inputs_7" value="stand-in.2.detector.7" />
        <param key="vTypes" value="stand-in.none" />
        <param key="detector-length" value="0.5" />
        <param key="walk-time:2" value="14" />
        <param key="walk-time:4" value="18" />
        <param key="walk-time:6" value="14" />
        <param key="walk-time:8" value="18" />
    </tlLogic>
    <tlLogic id="3" type="static" programID="0" offset="20">
        <phase duration="39" state="GGGsrGGggggggggggg" name="2+6" />
        <phase duration="4" state="yyysryyygggggggggg" name="2y+6y" />
        <phase duration="2" state="rrrsrrrrgggggggggg" name="2r+6r" />
        <phase duration="39" state="srrGGrrrgggggggggg" name="8" />
        <phase duration="4" state="srryyrrrgggggggggg" name="8y" />
        <phase duration="2" state="srrsrrrrgggggggggg" name="8r" />
        <param key="movements" value="EBR EBT EBT NBR NBL WBT WBT WBL" />
        <param key="keep-min-greens" value="true" />
        <param key="cycle-step" value="5" />
        <param key="cabinet" value="{'street_links':8,'lamps':[2,6,8],'detectors':[[[0,1],null,true],[[2],null,true],[[3],null,true],[[4],null,true],[[5],null,true],[[6],null,true],[[7],null,true]]}" />
        <param key="timing-sheet" value="{'format':1,'reference':[2,6],'referenced_to':'last start of green','phases':{'2':{'place':[1,1,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'state':'GGGsrrrr','min_green_s':10.0,'passage_s':3.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'crossing_s':10.254953271028038,'min_split_s':20.0},'6':{'place':[1,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'state':'rrrsrGGg','min_green_s':10.0,'passage_s':3.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'min_split_s':20.0},'8':{'place':[2,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'state':'srrGGrrr','min_green_s':5.0,'passage_s':3.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':13.0,'min_split_s':24.0}}}" />
        <param key="offset-point" value="last-start" />
        <param key="offset-phases" value="2,6" />
        <param key="offset-delays" value="0,0" />
    </tlLogic>
    <junction id="1" type="dead_end" x="0.00" y="0.00" incLanes="2_1_0 2_1_1" intLanes="" shape="0.00,0.00 0.00,6.40 0.00,0.00" radius="8.00" />
    <junction id="1_2.1.end" type="priority" x="304.84" y="0.00" incLanes="1_2.1_0 1_2.1_1" intLanes=":1_2.1.end_0_0 :1_2.1.end_0_1 :1_2.1.end_0_2" shape="308.84,0.00 308.84,-9.60 305.81,-8.77 303.87,-7.23 302.63,-6.64 300.84,-6.40 300.84,0.00" radius="4.00">
        <request index="0" response="000" foes="000" cont="0" />
        <request index="1" response="000" foes="000" cont="0" />
        <request index="2" response="000" foes="000" cont="0" />
    </junction>
    <junction id="2" type="traffic_light" x="365.76" y="0.00" incLanes="21_2_0 5_2_0 5_2_1 5_2_2 22_2_0 1_2_0 1_2_1 1_2_2" intLanes=":2_0_0 :2_1_0 :2_14_0 :2_3_0 :2_4_0 :2_4_1 :2_15_0 :2_7_0 :2_8_0 :2_16_0 :2_10_0 :2_11_0 :2_11_1 :2_17_0" shape="362.56,17.60 368.96,17.60 369.18,15.16 369.85,13.16 370.96,11.60 372.52,10.49 374.52,9.82 376.96,9.60 376.96,-6.40 374.52,-6.71 372.52,-7.64 370.96,-9.20 369.85,-11.38 369.18,-14.18 368.96,-17.60 362.56,-17.60 362.34,-15.16 361.67,-13.16 360.56,-11.60 359.00,-10.49 357.00,-9.82 354.56,-9.60 354.56,6.40 357.00,6.71 359.00,7.64 360.56,9.20 361.67,11.38 362.34,14.18" radius="8.00">
        <request index="0" response="00000000110000" foes="00000000110000" cont="0" />
        <request index="1" response="11110001110000" foes="11111001110000" cont="0" />
        <request index="2" response="11100101110000" foes="11100101110000" cont="1" />
        <request index="3" response="00000100000000" foes="10000100000000" cont="0" />
        <request index="4" response="00000000000100" foes="10001100000111" cont="0" />
        <request index="5" response="00001000000100" foes="10001100000111" cont="0" />
        <request index="6" response="01111000000100" foes="01111100000110" cont="1" />
        <request index="7" response="01100000000000" foes="01100000000000" cont="0" />
        <request index="8" response="11100001111000" foes="11100001111100" cont="0" />
        <request index="9" response="11100001110010" foes="11100001110010" cont="1" />
        <request index="10" response="00000000000010" foes="00000001000010" cont="0" />
        <request index="11" response="00001000000000" foes="00001111000110" cont="0" />
        <request index="12" response="00001000000100" foes="00001111000110" cont="0" />
        <request index="13" response="00001000111100" foes="00001100111110" cont="1" />
    </junction>
    <junction id="21" type="dead_end" x="365.76" y="213.36" incLanes="2_21_0" intLanes="" shape="365.76,213.36 368.96,213.36 365.76,213.36" radius="0.00" />
    <junction id="22" type="dead_end" x="365.76" y="-213.36" incLanes="2_22_0" intLanes="" shape="365.76,-213.36 362.56,-213.36 365.76,-213.36" radius="0.00" />
    <junction id="3" type="traffic_light" x="883.92" y="76.20" incLanes="31_3_0 31_3_1 31_3_2 32_3_0 32_3_1 4_3_0 4_3_1" intLanes=":3_0_0 :3_0_1 :3_8_0 :3_3_0 :3_4_0 :3_5_0 :3_6_0 :3_6_1" shape="893.59,90.57 899.69,75.78 897.52,74.65 895.93,73.27 894.92,71.65 894.49,69.79 894.64,67.69 895.37,65.35 886.51,61.66 885.37,63.83 883.98,65.43 882.35,66.44 880.49,66.87 878.39,66.72 876.04,65.98 871.12,77.80 876.10,80.13 879.59,82.23 882.35,84.20 885.11,86.18 888.61,88.26" radius="8.00">
        <request index="0" response="00000000" foes="00010000" cont="0" />
        <request index="1" response="00000000" foes="00010000" cont="0" />
        <request index="2" response="11100000" foes="11110000" cont="1" />
        <request index="3" response="11000000" foes="11000000" cont="0" />
        <request index="4" response="11000111" foes="11000111" cont="0" />
        <request index="5" response="00000000" foes="00000100" cont="0" />
        <request index="6" response="00000000" foes="00011100" cont="0" />
        <request index="7" response="00000000" foes="00011100" cont="0" />
    </junction>
    <junction id="31" type="dead_end" x="1127.76" y="176.78" incLanes="3_31_0 3_31_1" intLanes="" shape="1127.76,176.78 1130.20,170.86 1127.76,176.78" radius="0.00" />
    <junction id="31_3.1.end" type="priority" x="943.22" y="100.66" incLanes="31_3.1_0 31_3.1_1" intLanes=":31_3.1.end_0_0 :31_3.1.end_0_1 :31_3.1.end_0_2" shape="944.48,108.10 946.92,102.19 939.52,99.13 935.86,108.01 938.98,108.40 941.36,107.71 942.73,107.64" radius="4.00">
        <request index="0" response="000" foes="000" cont="0" />
        <request index="1" response="000" foes="000" cont="0" />
        <request index="2" response="000" foes="000" cont="0" />
    </junction>
    <junction id="32" type="dead_end" x="960.12" y="-106.68" incLanes="3_32_0" intLanes="" shape="960.12,-106.68 957.17,-107.91 960.12,-106.68" radius="0.00" />
    <junction id="32_3.1.end" type="priority" x="902.72" y="31.08" incLanes="32_3.1_0" intLanes=":32_3.1.end_0_0 :32_3.1.end_0_1" shape="907.21,28.62 904.26,27.39 901.18,34.77 907.09,37.23 907.49,34.12 906.81,31.74 906.74,30.36" radius="4.00">
        <request index="0" response="00" foes="00" cont="0" />
        <request index="1" response="00" foes="00" cont="0" />
    </junction>
    <junction id="4" type="priority" x="701.04" y="0.00" incLanes="3_4_0 3_4_1 5_4_0 5_4_1" intLanes=":4_0_0 :4_0_1 :4_2_0 :4_2_1" shape="699.76,6.40 704.68,-5.42 702.93,-6.10 702.29,-6.27 701.64,-6.36 700.84,-6.39 699.76,-6.40" radius="0.00">
        <request index="0" response="0000" foes="0000" cont="0" />
        <request index="1" response="0000" foes="0000" cont="0" />
        <request index="2" response="0000" foes="0000" cont="0" />
        <request index="3" response="0000" foes="0000" cont="0" />
    </junction>
    <junction id="5" type="priority_stop" x="533.40" y="0.00" incLanes="51_5_0 4_5_0 4_5_1 2_5_0 2_5_1" intLanes=":5_0_0 :5_1_0 :5_2_0 :5_3_0 :5_3_1 :5_5_0 :5_5_1 :5_8_0" shape="530.20,14.40 536.60,14.40 536.82,11.96 537.49,9.96 538.60,8.40 540.16,7.29 542.16,6.62 544.60,6.40 544.60,-6.40 522.20,-6.40 522.20,6.40 524.64,6.62 526.64,7.29 528.20,8.40 529.31,9.96 529.98,11.96" radius="8.00">
        <request index="0" response="00011000" foes="00011000" cont="0" />
        <request index="1" response="11111000" foes="11111000" cont="0" />
        <request index="2" response="00000000" foes="10000000" cont="0" />
        <request index="3" response="00000000" foes="10000011" cont="0" />
        <request index="4" response="00000000" foes="10000011" cont="0" />
        <request index="5" response="00000000" foes="00000010" cont="0" />
        <request index="6" response="00000000" foes="00000010" cont="0" />
        <request index="7" response="00011100" foes="00011110" cont="1" />
    </junction>
    <junction id="51" type="dead_end" x="533.40" y="152.40" incLanes="5_51_0" intLanes="" shape="533.40,152.40 536.60,152.40 533.40,152.40" radius="0.00" />
    <junction id="5_2.1.end" type="priority" x="426.68" y="0.00" incLanes="5_2.1_0 5_2.1_1" intLanes=":5_2.1.end_0_0 :5_2.1.end_0_1 :5_2.1.end_0_2" shape="430.68,6.40 430.68,0.00 422.68,0.00 422.68,9.60 425.71,8.77 427.65,7.23 428.89,6.64" radius="4.00">
        <request index="0" response="000" foes="000" cont="0" />
        <request index="1" response="000" foes="000" cont="0" />
        <request index="2" response="000" foes="000" cont="0" />
    </junction>
    <junction id=":2_14_0" type="internal" x="364.86" y="10.21" incLanes=":2_2_0 22_2_0" intLanes=":2_4_0 :2_4_1 :2_6_0 :2_7_0 :2_8_0 :2_11_0 :2_11_1 :2_13_0" />
    <junction id=":2_15_0" type="internal" x="371.69" y="0.47" incLanes=":2_6_0 1_2_0 1_2_1" intLanes=":2_1_0 :2_2_0 :2_8_0 :2_9_0 :2_10_0 :2_11_0 :2_11_1" />
    <junction id=":2_16_0" type="internal" x="366.66" y="-10.21" incLanes=":2_9_0 21_2_0" intLanes=":2_0_0 :2_1_0 :2_4_0 :2_4_1 :2_6_0 :2_11_0 :2_11_1 :2_13_0" />
    <junction id=":2_17_0" type="internal" x="359.83" y="-0.47" incLanes=":2_13_0 5_2_0 5_2_1" intLanes=":2_1_0 :2_2_0 :2_3_0 :2_4_0 :2_4_1 :2_8_0 :2_9_0" />
    <junction id=":3_8_0" type="internal" x="892.28" y="80.60" incLanes=":3_2_0 4_3_0 4_3_1" intLanes=":3_4_0 :3_5_0 :3_6_0 :3_6_1" />
    <junction id=":5_8_0" type="internal" x="526.20" y="-0.89" incLanes=":5_7_0 4_5_0 4_5_1" intLanes=":5_1_0 :5_2_0 :5_3_0 :5_3_1" />
    <junction id="stand-in.2.1" type="dead_end" x="365.86" y="0.00" incLanes="" intLanes="" />
    <junction id="stand-in.2.2" type="traffic_light" x="365.96" y="0.00" incLanes="stand-in.2.inputs_0 stand-in.2.inputs_1 stand-in.2.inputs_2 stand-in.2.inputs_3 stand-in.2.inputs_4 stand-in.2.inputs_5 stand-in.2.inputs_6 stand-in.2.inputs_7 stand-in.2.inputs_8 stand-in.2.inputs_9 stand-in.2.inputs_10 stand-in.2.inputs_11 stand-in.2.inputs_12" intLanes="">
        <request index="0" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="1" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="2" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="3" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="4" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="5" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="6" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="7" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="8" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="9" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="10" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="11" response="0000000000000" foes="0000000000000" cont="0" />
        <request index="12" response="0000000000000" foes="0000000000000" cont="0" />
    </junction>
    <junction id="stand-in.2.3" type="dead_end" x="366.06" y="0.00" incLanes="stand-in.2.outputs_0 stand-in.2.outputs_1 stand-in.2.outputs_2 stand-in.2.outputs_3 stand-in.2.outputs_4 stand-in.2.outputs_5 stand-in.2.outputs_6 stand-in.2.outputs_7 stand-in.2.outputs_8 stand-in.2.outputs_9 stand-in.2.outputs_10 stand-in.2.outputs_11 stand-in.2.outputs_12" intLanes="" />
    <junction id="stand-in.3.1" type="dead_end" x="884.02" y="76.20" incLanes="" intLanes="" />
    <junction id="stand-in.3.2" type="traffic_light" x="884.12" y="76.20" incLanes="stand-in.3.inputs_0 stand-in.3.inputs_1 stand-in.3.inputs_2 stand-in.3.inputs_3 stand-in.3.inputs_4 stand-in.3.inputs_5 stand-in.3.inputs_6 stand-in.3.inputs_7 stand-in.3.inputs_8 stand-in.3.inputs_9" intLanes="">
        <request index="0" response="0000000000" foes="0000000000" cont="0" />
        <request index="1" response="0000000000" foes="0000000000" cont="0" />
        <request index="2" response="0000000000" foes="0000000000" cont="0" />
        <request index="3" response="0000000000" foes="0000000000" cont="0" />
        <request index="4" response="0000000000" foes="0000000000" cont="0" />
        <request index="5" response="0000000000" foes="0000000000" cont="0" />
        <request index="6" response="0000000000" foes="0000000000" cont="0" />
        <request index="7" response="0000000000" foes="0000000000" cont="0" />
        <request index="8" response="0000000000" foes="0000000000" cont="0" />
        <request index="9" response="0000000000" foes="0000000000" cont="0" />
    </junction>
    <junction id="stand-in.3.3" type="dead_end" x="884.22" y="76.20" incLanes="stand-in.3.outputs_0 stand-in.3.outputs_1 stand-in.3.outputs_2 stand-in.3.outputs_3 stand-in.3.outputs_4 stand-in.3.outputs_5 stand-in.3.outputs_6 stand-in.3.outputs_7 stand-in.3.outputs_8 stand-in.3.outputs_9" intLanes="" />
    <connection from="1_2" to="2_22" fromLane="0" toLane="0" via=":2_10_0" tl="2" linkIndex="0" dir="r" state="O" />
    <connection from="1_2" to="2_5" fromLane="0" toLane="0" via=":2_11_0" tl="2" linkIndex="1" dir="s" state="O" />
    <connection from="1_2" to="2_5" fromLane="1" toLane="1" via=":2_11_1" tl="2" linkIndex="2" dir="s" state="O" />
    <connection from="1_2" to="2_21" fromLane="2" toLane="0" via=":2_13_0" tl="2" linkIndex="3" dir="l" state="o" />
    <connection from="1_2.1" to="1_2" fromLane="0" toLane="0" via=":1_2.1.end_0_0" dir="s" state="M" />
    <connection from="1_2.1" to="1_2" fromLane="1" toLane="1" via=":1_2.1.end_0_1" dir="s" state="M" />
    <connection from="1_2.1" to="1_2" fromLane="1" toLane="2" via=":1_2.1.end_0_2" dir="s" state="M" />
    <connection from="21_2" to="2_1" fromLane="0" toLane="0" via=":2_0_0" tl="2" linkIndex="7" dir="r" state="o" />
    <connection from="21_2" to="2_22" fromLane="0" toLane="0" via=":2_1_0" tl="2" linkIndex="8" dir="s" state="o" />
    <connection from="21_2" to="2_5" fromLane="0" toLane="1" via=":2_2_0" tl="2" linkIndex="9" dir="l" state="o" />
    <connection from="22_2" to="2_5" fromLane="0" toLane="0" via=":2_7_0" tl="2" linkIndex="4" dir="r" state="o" />
    <connection from="22_2" to="2_21" fromLane="0" toLane="0" via=":2_8_0" tl="2" linkIndex="5" dir="s" state="o" />
    <connection from="22_2" to="2_1" fromLane="0" toLane="1" via=":2_9_0" tl="2" linkIndex="6" dir="l" state="o" />
    <connection from="2_5" to="5_4" fromLane="0" toLane="0" via=":5_5_0" dir="s" state="M" />
    <connection from="2_5" to="5_4" fromLane="1" toLane="1" via=":5_5_1" dir="s" state="M" />
    <connection from="2_5" to="5_51" fromLane="1" toLane="0" via=":5_7_0" dir="l" state="m" />
    <connection from="31_3" to="3_4" fromLane="0" toLane="0" via=":3_0_0" tl="3" linkIndex="5" dir="s" state="O" />
    <connection from="31_3" to="3_4" fromLane="1" toLane="1" via=":3_0_1" tl="3" linkIndex="6" dir="s" state="O" />
    <connection from="31_3" to="3_32" fromLane="2" toLane="0" via=":3_2_0" tl="3" linkIndex="7" dir="l" state="o" />
    <connection from="31_3.1" to="31_3" fromLane="0" toLane="0" via=":31_3.1.end_0_0" dir="s" state="M" />
    <connection from="31_3.1" to="31_3" fromLane="1" toLane="1" via=":31_3.1.end_0_1" dir="s" state="M" />
    <connection from="31_3.1" to="31_3" fromLane="1" toLane="2" via=":31_3.1.end_0_2" dir="s" state="M" />
    <connection from="32_3" to="3_31" fromLane="0" toLane="0" via=":3_3_0" tl="3" linkIndex="3" dir="r" state="o" />
    <connection from="32_3" to="3_4" fromLane="1" toLane="1" via=":3_4_0" tl="3" linkIndex="4" dir="l" state="o" />
    <connection from="32_3.1" to="32_3" fromLane="0" toLane="0" via=":32_3.1.end_0_0" dir="s" state="M" />
    <connection from="32_3.1" to="32_3" fromLane="0" toLane="1" via=":32_3.1.end_0_1" dir="s" state="M" />
    <connection from="3_4" to="4_5" fromLane="0" toLane="0" via=":4_0_0" dir="s" state="M" />
    <connection from="3_4" to="4_5" fromLane="1" toLane="1" via=":4_0_1" dir="s" state="M" />
    <connection from="4_3" to="3_32" fromLane="0" toLane="0" via=":3_5_0" tl="3" linkIndex="0" dir="r" state="O" />
    <connection from="4_3" to="3_31" fromLane="0" toLane="0" via=":3_6_0" tl="3" linkIndex="1" dir="s" state="O" />
    <connection from="4_3" to="3_31" fromLane="1" toLane="1" via=":3_6_1" tl="3" linkIndex="2" dir="s" state="O" />
    <connection from="4_5" to="5_51" fromLane="0" toLane="0" via=":5_2_0" dir="r" state="M" />
    <connection from="4_5" to="5_2.1" fromLane="0" toLane="0" via=":5_3_0" dir="s" state="M" />
    <connection from="4_5" to="5_2.1" fromLane="1" toLane="1" via=":5_3_1" dir="s" state="M" />
    <connection from="51_5" to="5_2.1" fromLane="0" toLane="0" via=":5_0_0" dir="r" state="s" />
    <connection from="51_5" to="5_4" fromLane="0" toLane="1" via=":5_1_0" dir="l" state="s" />
    <connection from="5_2" to="2_21" fromLane="0" toLane="0" via=":2_3_0" tl="2" linkIndex="10" dir="r" state="O" />
    <connection from="5_2" to="2_1" fromLane="0" toLane="0" via=":2_4_0" tl="2" linkIndex="11" dir="s" state="O" />
    <connection from="5_2" to="2_1" fromLane="1" toLane="1" via=":2_4_1" tl="2" linkIndex="12" dir="s" state="O" />
    <connection from="5_2" to="2_22" fromLane="2" toLane="0" via=":2_6_0" tl="2" linkIndex="13" dir="l" state="o" />
    <connection from="5_2.1" to="5_2" fromLane="0" toLane="0" via=":5_2.1.end_0_0" dir="s" state="M" />
    <connection from="5_2.1" to="5_2" fromLane="1" toLane="1" via=":5_2.1.end_0_1" dir="s" state="M" />
    <connection from="5_2.1" to="5_2" fromLane="1" toLane="2" via=":5_2.1.end_0_2" dir="s" state="M" />
    <connection from="5_4" to="4_3" fromLane="0" toLane="0" via=":4_2_0" dir="s" state="M" />
    <connection from="5_4" to="4_3" fromLane="1" toLane="1" via=":4_2_1" dir="s" state="M" />
    <connection from=":1_2.1.end_0" to="1_2" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":1_2.1.end_0" to="1_2" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":1_2.1.end_0" to="1_2" fromLane="2" toLane="2" dir="s" state="M" />
    <connection from=":2_0" to="2_1" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":2_1" to="2_22" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":2_2" to="2_5" fromLane="0" toLane="1" via=":2_14_0" dir="l" state="m" />
    <connection from=":2_14" to="2_5" fromLane="0" toLane="1" dir="l" state="M" />
    <connection from=":2_3" to="2_21" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":2_4" to="2_1" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":2_4" to="2_1" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":2_6" to="2_22" fromLane="0" toLane="0" via=":2_15_0" dir="l" state="m" />
    <connection from=":2_15" to="2_22" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":2_7" to="2_5" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":2_8" to="2_21" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":2_9" to="2_1" fromLane="0" toLane="1" via=":2_16_0" dir="l" state="m" />
    <connection from=":2_16" to="2_1" fromLane="0" toLane="1" dir="l" state="M" />
    <connection from=":2_10" to="2_22" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":2_11" to="2_5" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":2_11" to="2_5" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":2_13" to="2_21" fromLane="0" toLane="0" via=":2_17_0" dir="l" state="m" />
    <connection from=":2_17" to="2_21" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":3_0" to="3_4" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":3_0" to="3_4" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":3_2" to="3_32" fromLane="0" toLane="0" via=":3_8_0" dir="l" state="m" />
    <connection from=":3_8" to="3_32" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":3_3" to="3_31" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":3_4" to="3_4" fromLane="0" toLane="1" dir="l" state="M" />
    <connection from=":3_5" to="3_32" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":3_6" to="3_31" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":3_6" to="3_31" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":31_3.1.end_0" to="31_3" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":31_3.1.end_0" to="31_3" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":31_3.1.end_0" to="31_3" fromLane="2" toLane="2" dir="s" state="M" />
    <connection from=":32_3.1.end_0" to="32_3" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":32_3.1.end_0" to="32_3" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":4_0" to="4_5" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":4_0" to="4_5" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":4_2" to="4_3" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":4_2" to="4_3" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":5_0" to="5_2.1" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":5_1" to="5_4" fromLane="0" toLane="1" dir="l" state="M" />
    <connection from=":5_2" to="5_51" fromLane="0" toLane="0" dir="r" state="M" />
    <connection from=":5_3" to="5_2.1" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":5_3" to="5_2.1" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":5_5" to="5_4" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":5_5" to="5_4" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":5_7" to="5_51" fromLane="0" toLane="0" via=":5_8_0" dir="l" state="m" />
    <connection from=":5_8" to="5_51" fromLane="0" toLane="0" dir="l" state="M" />
    <connection from=":5_2.1.end_0" to="5_2" fromLane="0" toLane="0" dir="s" state="M" />
    <connection from=":5_2.1.end_0" to="5_2" fromLane="1" toLane="1" dir="s" state="M" />
    <connection from=":5_2.1.end_0" to="5_2" fromLane="2" toLane="2" dir="s" state="M" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="0" toLane="0" tl="2" linkIndex="14" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="1" toLane="1" tl="2" linkIndex="15" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="2" toLane="2" tl="2" linkIndex="16" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="3" toLane="3" tl="2" linkIndex="17" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="4" toLane="4" tl="2" linkIndex="18" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="5" toLane="5" tl="2" linkIndex="19" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="6" toLane="6" tl="2" linkIndex="20" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="7" toLane="7" tl="2" linkIndex="21" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="8" toLane="8" tl="2" linkIndex="22" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="9" toLane="9" tl="2" linkIndex="23" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="10" toLane="10" tl="2" linkIndex="24" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="11" toLane="11" tl="2" linkIndex="25" dir="s" state="O" />
    <connection from="stand-in.2.inputs" to="stand-in.2.outputs" fromLane="12" toLane="12" tl="2" linkIndex="26" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="0" toLane="0" tl="3" linkIndex="8" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="1" toLane="1" tl="3" linkIndex="9" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="2" toLane="2" tl="3" linkIndex="10" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="3" toLane="3" tl="3" linkIndex="11" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="4" toLane="4" tl="3" linkIndex="12" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="5" toLane="5" tl="3" linkIndex="13" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="6" toLane="6" tl="3" linkIndex="14" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="7" toLane="7" tl="3" linkIndex="15" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="8" toLane="8" tl="3" linkIndex="16" dir="s" state="O" />
    <connection from="stand-in.3.inputs" to="stand-in.3.outputs" fromLane="9" toLane="9" tl="3" linkIndex="17" dir="s" state="O" />
    <laneAreaDetector id="stand-in.2.detector.0" lane="1_2_0" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.1" lane="1_2_1" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.2" lane="1_2_2" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.3" lane="22_2_0" pos="180.52" endPos="195.76" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.4" lane="21_2_0" pos="180.52" endPos="195.76" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.5" lane="5_2_0" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.6" lane="5_2_1" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.2.detector.7" lane="5_2_2" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.0" lane="4_3_0" pos="170.40" endPos="185.64" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.1" lane="4_3_1" pos="170.40" endPos="185.64" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.2" lane="32_3_0" pos="15.22" endPos="30.46" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.3" lane="32_3_1" pos="15.22" endPos="30.46" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.4" lane="31_3_0" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.5" lane="31_3_1" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
    <laneAreaDetector id="stand-in.3.detector.6" lane="31_3_2" pos="30.48" endPos="45.72" friendlyPos="true" file="NUL" />
</net>
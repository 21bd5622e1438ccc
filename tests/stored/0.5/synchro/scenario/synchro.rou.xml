<?xml version='1.0' encoding='UTF-8'?>
<routes>
    <vType id="car" vClass="passenger" length="5.1" minGap="2.5" />
    <vType id="heavy" vClass="truck" length="11.2" minGap="2.5" />
    <flow id="car_0" type="car" begin="0" end="180" period="exp(0.019167)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_21" />
    </flow>
    <flow id="car_1" type="car" begin="0" end="180" period="exp(0.010833)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_22" />
    </flow>
    <flow id="car_2" type="car" begin="0" end="180" period="exp(0.0016667)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3" />
    </flow>
    <flow id="car_3" type="car" begin="0" end="180" period="exp(0.17667)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="car_4" type="car" begin="0" end="180" period="exp(0.027222)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3 3_32" />
    </flow>
    <flow id="car_5" type="car" begin="0" end="180" period="exp(0.0055556)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_51" />
    </flow>
    <flow id="car_6" type="car" begin="0" end="180" period="exp(0.0022222)" departLane="best" departSpeed="avg" arrivalPos="center" departPos="random_free">
        <route edges="2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="car_7" type="car" begin="0" end="180" period="exp(0.00055556)" departLane="best" departSpeed="avg" arrivalPos="center" departPos="random_free">
        <route edges="2_5 5_4 4_3 3_32" />
    </flow>
    <flow id="car_8" type="car" begin="0" end="180" period="exp(0.010833)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_1" />
    </flow>
    <flow id="car_9" type="car" begin="0" end="180" period="exp(0.021667)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_22" />
    </flow>
    <flow id="car_10" type="car" begin="0" end="180" period="exp(0.0069444)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="car_11" type="car" begin="0" end="180" period="exp(0.0011111)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_5 5_4 4_3 3_32" />
    </flow>
    <flow id="car_12" type="car" begin="0" end="180" period="exp(0.010833)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_1" />
    </flow>
    <flow id="car_13" type="car" begin="0" end="180" period="exp(0.024444)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_21" />
    </flow>
    <flow id="car_14" type="car" begin="0" end="180" period="exp(0.0072222)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="car_15" type="car" begin="0" end="180" period="exp(0.00083333)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_5 5_4 4_3 3_32" />
    </flow>
    <flow id="car_16" type="car" begin="0" end="180" period="exp(0.013611)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_32" />
    </flow>
    <flow id="car_17" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5" />
    </flow>
    <flow id="car_18" type="car" begin="0" end="180" period="exp(0.13833)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="car_19" type="car" begin="0" end="180" period="exp(0.0058333)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_21" />
    </flow>
    <flow id="car_20" type="car" begin="0" end="180" period="exp(0.0066667)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_22" />
    </flow>
    <flow id="car_21" type="car" begin="0" end="180" period="exp(0.0044444)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_51" />
    </flow>
    <flow id="car_22" type="car" begin="0" end="180" period="exp(0.016389)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_31" />
    </flow>
    <flow id="car_23" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5" />
    </flow>
    <flow id="car_24" type="car" begin="0" end="180" period="exp(0.028889)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="car_25" type="car" begin="0" end="180" period="exp(0.0019444)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5 5_2.1 5_2 2_21" />
    </flow>
    <flow id="car_26" type="car" begin="0" end="180" period="exp(0.0030556)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5 5_2.1 5_2 2_22" />
    </flow>
    <flow id="car_27" type="car" begin="0" end="180" period="exp(0.0011111)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5 5_51" />
    </flow>
    <flow id="car_28" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center" departPos="random_free">
        <route edges="5_2.1 5_2 2_1" />
    </flow>
    <flow id="car_29" type="car" begin="0" end="180" period="exp(0.0066667)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="car_30" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_2.1 5_2 2_21" />
    </flow>
    <flow id="car_31" type="car" begin="0" end="180" period="exp(0.0011111)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_2.1 5_2 2_22" />
    </flow>
    <flow id="car_32" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_4 4_3" />
    </flow>
    <flow id="car_33" type="car" begin="0" end="180" period="exp(0.0022222)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_4 4_3 3_31" />
    </flow>
    <flow id="car_34" type="car" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_4 4_3 3_32" />
    </flow>
    <flow id="heavy_0" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_21" />
    </flow>
    <flow id="heavy_1" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_22" />
    </flow>
    <flow id="heavy_2" type="heavy" begin="0" end="180" period="exp(0.00083333)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3" />
    </flow>
    <flow id="heavy_3" type="heavy" begin="0" end="180" period="exp(0.0097222)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="heavy_4" type="heavy" begin="0" end="180" period="exp(0.00055556)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="1_2.1 1_2 2_5 5_4 4_3 3_32" />
    </flow>
    <flow id="heavy_5" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_1" />
    </flow>
    <flow id="heavy_6" type="heavy" begin="0" end="180" period="exp(0.00055556)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_22" />
    </flow>
    <flow id="heavy_7" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="21_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="heavy_8" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_1" />
    </flow>
    <flow id="heavy_9" type="heavy" begin="0" end="180" period="exp(0.00055556)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_21" />
    </flow>
    <flow id="heavy_10" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="22_2 2_5 5_4 4_3 3_31" />
    </flow>
    <flow id="heavy_11" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_32" />
    </flow>
    <flow id="heavy_12" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1" />
    </flow>
    <flow id="heavy_13" type="heavy" begin="0" end="180" period="exp(0.0075)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="heavy_14" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_21" />
    </flow>
    <flow id="heavy_15" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="31_3.1 31_3 3_4 4_5 5_2.1 5_2 2_22" />
    </flow>
    <flow id="heavy_16" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_31" />
    </flow>
    <flow id="heavy_17" type="heavy" begin="0" end="180" period="exp(0.00083333)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="32_3.1 32_3 3_4 4_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="heavy_18" type="heavy" begin="0" end="180" period="exp(0.00055556)" departLane="best" departSpeed="avg" arrivalPos="center" departPos="random_free">
        <route edges="4_5 5_2.1 5_2 2_1" />
    </flow>
    <flow id="heavy_19" type="heavy" begin="0" end="180" period="exp(0.00027778)" departLane="best" departSpeed="avg" arrivalPos="center">
        <route edges="51_5 5_2.1 5_2 2_1" />
    </flow>
</routes>
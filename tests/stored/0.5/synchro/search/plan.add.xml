<?xml version="1.0" encoding="UTF-8"?>
<additional>
    <tlLogic id="2" type="NEMA" programID="so-pyomo" offset="121">
        <phase duration="50" minDur="10" maxDur="50" vehext="3" yellow="4" red="2" state="GGGgsrrsrrrrrrGGrrrrrrGrrrr" name="2" />
        <phase duration="18" minDur="5" maxDur="18" vehext="3" yellow="4" red="2" state="srrrrrrGGgsrrrrrrrGrrrrGrrr" name="4" />
        <phase duration="7" minDur="5" maxDur="7" vehext="2" yellow="3" red="1" state="srrGsrrsrrsrrrrrGrrrrrrrGrr" name="5" />
        <phase duration="39" minDur="10" maxDur="39" vehext="3" yellow="4" red="2" state="rrrrsrrsrrGGGgrrrrrGGGrrrGr" name="6" />
        <phase duration="18" minDur="5" maxDur="18" vehext="3" yellow="4" red="2" state="srrrGGgrrrsrrrrrrGrrrrrrrrG" name="8" />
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
        <param key="total-cycle-length" value="80" />
        <param key="timing-sheet" value="{'format':1,'reference':[2,6],'referenced_to':'start of green','phases':{'2':{'place':[1,1,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'crossing_s':6.836635514018692,'min_split_s':20.0},'4':{'place':[2,1,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'walk_s':5.0,'pedestrian_clearance_s':13.0,'crossing_s':17.091588785046728,'min_split_s':24.0},'5':{'place':[1,2,1],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'min_split_s':9.0},'6':{'place':[1,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'recall':'maximum','walk_s':5.0,'pedestrian_clearance_s':9.0,'crossing_s':6.836635514018692,'min_split_s':20.0},'8':{'place':[2,2,2],'green_s':0.0,'yellow_s':0.0,'red_s':0.0,'walk_s':5.0,'pedestrian_clearance_s':13.0,'crossing_s':17.091588785046728,'min_split_s':24.0}}}" />
        <param key="offset-point" value="first-start" />
        <param key="offset-phases" value="2,6" />
        <param key="offset-delays" value="0,0" />
        <param key="minRecall" value="2,6" />
        <param key="maxRecall" value="2,6" />
        <param key="coordinate-mode" value="true" />
        <param key="fixForceOff" value="false" />
        <param key="walk-time:2" value="14" />
        <param key="walk-time:4" value="18" />
        <param key="walk-time:6" value="14" />
        <param key="walk-time:8" value="18" />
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
    </tlLogic>
    <tlLogic id="3" type="static" programID="so-pyomo" offset="24">
        <phase duration="50" state="GGGsrGGggggggggggg" name="2+6" />
        <phase duration="4" state="yyysryyygggggggggg" name="2y+6y" />
        <phase duration="2" state="rrrsrrrrgggggggggg" name="2r+6r" />
        <phase duration="18" state="srrGGrrrgggggggggg" name="8" />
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
</additional>

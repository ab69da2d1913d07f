<tlLogics>
    <tlLogic id="meter1" type="static" programID="0" offset="0">
        <phase duration="86400" state="GG"/>
    </tlLogic>
    <tlLogic id="meter2" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter3" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
    <tlLogic id="meter4" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
</tlLogics>

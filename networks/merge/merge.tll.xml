<tlLogics>
    <tlLogic id="meter" type="static" programID="0" offset="0">
        <phase duration="86400" state="G"/>
    </tlLogic>
</tlLogics>

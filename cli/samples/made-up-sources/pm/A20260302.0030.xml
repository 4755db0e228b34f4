<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up. -->
<measDataFile>
  <measData>
    <measEntity localDn="ManagedElement=hill"/>
    <measInfo>
      <granPeriod duration="PT900S" endTime="2026-03-02T00:45:00Z"/>
      <measTypes>RRU.PrbTotDl RRU.PrbTotUl</measTypes>
      <measValue measObjLdn="GNBDUFunction=1,NRCellDU=oak">
        <measResults>25 4</measResults>
      </measValue>
      <measValue measObjLdn="GNBDUFunction=1,NRCellDU=elm">
        <measResults>50 4</measResults>
      </measValue>
    </measInfo>
  </measData>
</measDataFile>

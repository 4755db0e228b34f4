<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up. -->
<measCollecFile>
  <measData>
    <managedElement localDn="ManagedElement=hill"/>
    <measInfo>
      <granPeriod duration="PT900S" endTime="2026-03-02T00:30:00Z"/>
      <measType p="1">RRU.PrbTotDl</measType>
      <measType p="2">RRU.PrbTotUl</measType>
      <measValue measObjLdn="GNBDUFunction=1,NRCellDU=oak">
        <r p="1">25</r><r p="2">4</r>
      </measValue>
      <measValue measObjLdn="GNBDUFunction=1,NRCellDU=elm">
        <r p="1">50</r><r p="2">4</r>
      </measValue>
    </measInfo>
  </measData>
</measCollecFile>

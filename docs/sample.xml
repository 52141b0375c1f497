<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <title>Tides &amp; weather</title>
  <!-- newest first -->
  <entry id="2"><title>Spring tide</title><summary><![CDATA[Water > 4 m]]></summary></entry>
  <entry id="1"><title>Fog, 3 °C</title></entry>
</feed>

"""Prints what xml.sax reports, as one JSON line for each [path, namespaces] in a list on stdin."""
import json
import sys
import xml.sax


class Trace(xml.sax.ContentHandler):
    def __init__(self):
        self.events = []
        self.text = []

    def add(self, *event):
        if self.text:
            self.events.append(["characters", "".join(self.text)])
            self.text = []
        self.events.append(event)

    def place(self):
        return [self._locator.getLineNumber(), self._locator.getColumnNumber()]

    def characters(self, content):
        self.text.append(content)

    def startElement(self, name, attrs):
        self.add("startElement", name, attrs.items(), self.place())

    def startElementNS(self, name, qname, attrs):
        self.add("startElementNS", name, attrs.items(), attrs.getQNames(), self.place())

    def endElementNS(self, name, qname):
        self.add("endElementNS", name)


for event in (
    "endElement startPrefixMapping endPrefixMapping processingInstruction skippedEntity "
    "comment startCDATA endCDATA startDTD endDTD"
).split():
    setattr(Trace, event, lambda self, *args, event=event: self.add(event, *args))

for path, namespaces in json.load(sys.stdin):
    trace = Trace()
    reader = xml.sax.make_parser()
    reader.setFeature(xml.sax.handler.feature_namespaces, namespaces)
    reader.setProperty(xml.sax.handler.property_lexical_handler, trace)
    reader.setContentHandler(trace)
    try:
        reader.parse(path)
    except xml.sax.SAXParseException as error:
        trace.events = [[error.getMessage(), error.getLineNumber(), error.getColumnNumber()]]
    print(json.dumps(trace.events, ensure_ascii=False, separators=(",", ":")))

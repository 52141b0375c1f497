"""Writes the fields of a dump as CSV with lxml's iterparse: FILE RECORD FIELDS_AS_JSON OUTPUT."""
import csv
import json
import sys

from lxml import etree


def getter(path):
    is_list = isinstance(path, list)
    steps, _, attribute = (path[0] if is_list else path).partition("@")
    steps = steps.rstrip("/")
    if not steps:
        return lambda record: record.get(attribute)

    def value(element):
        if attribute:
            return element.get(attribute)
        return "".join(element.itertext()) if len(element) else element.text or ""

    if is_list:
        encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
        return lambda record: encode([value(each) for each in record.iterfind(steps)])
    return lambda record: None if (first := record.find(steps)) is None else value(first)


file, tag, fields, output = sys.argv[1:]
fields = json.loads(fields)
getters = [getter(path) for path in fields.values()]
with open(output, "w", encoding="utf-8", newline="") as out:
    writer = csv.writer(out)
    writer.writerow(fields)
    for _, record in etree.iterparse(file, tag=tag):
        writer.writerow([get(record) for get in getters])
        record.clear()
        while record.getprevious() is not None:
            del record.getparent()[0]

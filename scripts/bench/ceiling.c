// Stock expat with callbacks that do nothing. Speaks like measure.mjs: ceiling FILE MILLISECONDS
#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CHUNK_BYTES = 64 * 1024, SAMPLE_BYTES = 1024 * 1024 };

static long elements;

static void start(void* data, const char* name, const char** attributes) { ++elements; }
static void end(void* data, const char* name) {}
static void text(void* data, const char* characters, int length) {}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void parse(const char* bytes, long size) {
  XML_Parser parser = XML_ParserCreate(NULL);
  XML_SetElementHandler(parser, start, end);
  XML_SetCharacterDataHandler(parser, text);
  elements = 0;
  for (long at = 0; at < size; at += CHUNK_BYTES) {
    const int isLast = size - at <= CHUNK_BYTES;
    if (!XML_Parse(parser, bytes + at, isLast ? size - at : CHUNK_BYTES, isLast)) exit(1);
  }
  XML_ParserFree(parser);
}

int main(int argc, char** argv) {
  FILE* const file = argc == 3 ? fopen(argv[1], "rb") : NULL;
  if (!file || fseek(file, 0, SEEK_END) != 0) return 2;
  const long size = ftell(file);
  char* const bytes = malloc(size);
  rewind(file);
  if (size <= 0 || !bytes || fread(bytes, size, 1, file) != 1) return 2;

  const long repeats = (SAMPLE_BYTES + size - 1) / size;
  const double deadline = now() + atof(argv[2]);
  printf("{\"times\":[");
  for (int sample = 0; sample < 3 || now() < deadline; ++sample) {
    const double begin = now();
    for (long i = 0; i < repeats; ++i) parse(bytes, size);
    printf("%s%f", sample ? "," : "", (now() - begin) / repeats);
  }
  printf("],\"elements\":%ld,\"peakBytes\":null}\n", elements);
  return 0;
}

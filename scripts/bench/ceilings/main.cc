// Times a parser with no JavaScript. Speaks like measure.mjs: ceiling FILE MILLISECONDS
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#ifdef __GLIBC__
#include <malloc.h>
#endif

// Returns the number of elements, or -1. Without `counts`, it may return any other number.
long parse(const std::string& bytes, bool counts);

int main(int argc, char** argv) {
  if (argc != 3) return 2;
#ifdef __GLIBC__
  // Otherwise each parse would give its memory back to the system, and spend its time on page faults.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
#endif
  std::ifstream file(argv[1], std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  const long elements = bytes.empty() ? -1 : parse(bytes, true);
  if (elements < 0) return 1;

  const auto now = [] {
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double, std::milli>(time).count();
  };
  constexpr size_t kSampleBytes = 1 << 20;
  const size_t repeats = (kSampleBytes + bytes.size() - 1) / bytes.size();
  const double deadline = now() + std::atof(argv[2]);
  std::printf("{\"times\":[");
  for (int sample = 0; sample < 3 || now() < deadline; ++sample) {
    const double begin = now();
    for (size_t i = 0; i < repeats; ++i) parse(bytes, false);
    std::printf("%s%f", sample ? "," : "", (now() - begin) / repeats);
  }
  std::printf("],\"elements\":%ld,\"peakBytes\":null}\n", elements);
}

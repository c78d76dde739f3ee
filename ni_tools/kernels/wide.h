#include <stdint.h>

#ifndef __SIZEOF_INT128__
#error "ni-tools needs __int128 for its exact bounds. Build it with GCC or Clang on a 64-bit machine."
#endif

/* floor(a * b / c) for a, b >= 0 and c > 0, held to at most 2^62. */
static inline int64_t scaled(int64_t a, int64_t b, int64_t c) {
    const unsigned __int128 exact = (unsigned __int128)a * (uint64_t)b / (uint64_t)c;
    const int64_t most = (int64_t)1 << 62;
    return exact < (uint64_t)most ? (int64_t)exact : most;
}

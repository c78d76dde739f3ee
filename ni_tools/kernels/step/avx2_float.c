#if defined(__x86_64__)
#define AVX2
#define STEPPER avx2_float
#include "iterate.h"
#endif

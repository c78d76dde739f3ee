#if defined(__x86_64__)
#define AVX2
#define DOUBLE
#define STEPPER avx2_double
#include "iterate.h"
#endif

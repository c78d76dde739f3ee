/* A 32-byte vector of reals: AVX2 instructions if AVX2 is defined, else whatever the compiler has. */
#include <math.h>
#include <string.h>
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#ifdef DOUBLE
typedef double real;
typedef int64_t Lanes __attribute__((vector_size(32)));
#define W 4
#define EPSILON 1e-13
#define INTRINSIC(name) _mm256_##name##_pd
#else
typedef float real;
typedef int32_t Lanes __attribute__((vector_size(32)));
#define W 8
#define EPSILON 1e-5
#define INTRINSIC(name) _mm256_##name##_ps
#endif

typedef real V __attribute__((vector_size(32)));
typedef real Unaligned __attribute__((vector_size(32), aligned(4), may_alias));
#define AT(array, offset) (*(Unaligned *)((real *)(array) + (offset)))
#define ZERO ((V){0})
#define ALL(value) ((real)(value) - ZERO)

#ifdef AVX2
#define FN static inline __attribute__((target("avx2,fma")))
#define MAX(a, b) ((V)INTRINSIC(max)(a, b))
#define MIN(a, b) ((V)INTRINSIC(min)(a, b))
FN int any_above(V a, real limit) { return INTRINSIC(movemask)((V)(a > ALL(limit))); }
#else
#define FN static inline
FN V MAX(V a, V b) { for (int l = 0; l < W; l++) a[l] = a[l] > b[l] ? a[l] : b[l]; return a; }
FN V MIN(V a, V b) { for (int l = 0; l < W; l++) a[l] = a[l] < b[l] ? a[l] : b[l]; return a; }
FN int any_above(V a, real limit) { int any = 0; for (int l = 0; l < W; l++) any |= a[l] > limit; return any; }
#endif

FN V ABS(V a) { return MAX(a, -a); }
FN V CLIP(V a, V high) { return MIN(MAX(a, ZERO), high); }
FN V where_positive(V test, V a) { return (V)((test > ZERO) & (__typeof__(test > ZERO))a); }

#if defined(__clang__)
#define PICK(a, ...) __builtin_shufflevector(a, ZERO, __VA_ARGS__)
#else
#define PICK(a, ...) __builtin_shuffle(a, ZERO, (Lanes){__VA_ARGS__})
#endif
#ifdef DOUBLE
FN V running(V a) { a += PICK(a, 4, 0, 1, 2); return a + PICK(a, 4, 4, 0, 1); }
#else
FN V running(V a) {
    a += PICK(a, 8, 0, 1, 2, 3, 4, 5, 6);
    a += PICK(a, 8, 8, 0, 1, 2, 3, 4, 5);
    return a + PICK(a, 8, 8, 8, 8, 0, 1, 2, 3);
}
#endif
FN V last_of(V a) { return ALL(a[W - 1]); }

FN real sum_of(V a) {
    for (int half = W / 2; half; half /= 2)
        for (int l = 0; l < half; l++) a[l] += a[l + half];
    return a[0];
}

FN real max_of(V a) {
    for (int half = W / 2; half; half /= 2)
        for (int l = 0; l < half; l++) a[l] = a[l] > a[l + half] ? a[l] : a[l + half];
    return a[0];
}

/* Zero in the first `lanes` lanes, and far below any value in the rest. */
FN V keep_first(int lanes) {
    static const real table[16] = {0, 0, 0, 0, 0, 0, 0, 0, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30, -1e30};
    return AT(table, 8 - (lanes < W ? lanes : W));
}

/* Denormals are slow, so they are flushed, on this thread and for the length of a call. */
#if defined(__x86_64__)
FN unsigned flush_denormals(void) { unsigned old = _mm_getcsr(); _mm_setcsr(old | 0x8040); return old; }
FN void restore_denormals(unsigned old) { _mm_setcsr(old); }
#else
FN unsigned flush_denormals(void) { return 0; }
FN void restore_denormals(unsigned old) { (void)old; }
#endif

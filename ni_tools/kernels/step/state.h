/* The state of the primal-dual iteration. solver/bounds/layout.py explains the arrays.
 *
 * `void *` arrays hold floats or doubles, as the build of the step does. Each of x, alpha and gamma has
 * an iterate, its anchor (0), and the last projected point (1), which alone is feasible. */
#ifndef NI_STATE_H
#define NI_STATE_H
#include <stdint.h>

#define SHORT_SPAN 16 /* up to this, a window sum is shifted loads; past it, a difference of running sums */

typedef struct { int32_t x, tail, head, cover, group; float sigma; } Block;
/* A group whose one or two runs fill its one tier has them at `one` and `two`. In any other, `one` is 0. */
typedef struct { int32_t at, one, two, length, span, first_tier, end_tier; } Group;
typedef struct { int32_t at, span, first_run, end_run; } Tier;
typedef struct { int32_t x, offset, length; } Run;

typedef struct {
    int32_t blocks, node_blocks, groups, resources;
    const Block *block;
    const Group *group;
    const Tier *tier;
    const Run *run;
    const int32_t *first_term, *terms, *resource;
    const void *capacity, *tau;
    const double *group_tau, *cost;
    const int64_t *least, *most;

    void *x, *x0, *x1, *alpha, *alpha0, *alpha1, *alpha_bar, *gamma, *gamma0, *gamma1, *gamma_bar, *cover;
    void *throughput, *scratch;
    double *peak, *top, *count, *worth;

    /* Only what moves is stepped. */
    uint8_t *block_awake, *node_awake, *group_moved, *group_used;
    Block *awake_blocks;
    int32_t *awake_nodes, *hot_groups;
    int32_t n_awake_blocks, n_awake_nodes, n_hot_groups;

    int64_t age;
    double weight, still, margin;
    double primal, saddle, moved_primal, moved_dual;
} State;

typedef struct {
    void (*start)(State *);
    void (*restart)(State *);
    void (*run)(State *, int);
    void (*summarise)(State *);
} Stepper;

extern const Stepper portable_float, portable_double;
#if defined(__x86_64__)
extern const Stepper avx2_float, avx2_double;
static inline int has_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"); }
#else
#define avx2_float portable_float
#define avx2_double portable_double
static inline int has_avx2(void) { return 0; }
#endif
#endif

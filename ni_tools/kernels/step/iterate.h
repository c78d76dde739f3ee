/* Reflected Halpern PDHG on the window relaxation (docs/method.md). It only proposes: no bound rests on it.
 *
 * Far from the cut, alpha sits at 0 or 1 and nothing moves. Such blocks sleep, and are looked at every
 * WAKE_EVERY steps. Nearly all of the error lies where alpha is fractional, so elsewhere a block also sleeps
 * through moves below the margin. */
#include "state.h"
#include "vector.h"
#include "strikes.h"

#define WAKE_EVERY 12
#define NEAR_PRICE 0.95 /* a group whose heaviest window is this near its price is stepped */

FN V balance_at(const State *s, int node, const real *x) {
    V balance = ZERO;
    for (int i = s->first_term[node]; i < s->first_term[node + 1]; i++)
        balance += AT(x, s->terms[2 * i]) - AT(x, s->terms[2 * i + 1]);
    return balance;
}

FN V next_alpha(const State *s, int node, real rate) {
    return CLIP(AT(s->alpha, node * W) - AT(s->tau, node * W) * rate * balance_at(s, node, s->x), ALL(1));
}

FN V slope_at(const State *s, const Block *b, const real *alpha) {
    return AT(alpha, b->head) - AT(alpha, b->tail) - AT(s->cover, b->cover);
}

FN V next_x(const State *s, const Block *b, real weight) {
    return CLIP(AT(s->x, b->x) + b->sigma * weight * slope_at(s, b, s->alpha_bar), AT(s->capacity, b->x));
}

FN V inverse_tau(const State *s, int at) { return where_positive(AT(s->tau, at), 1 / AT(s->tau, at)); }

FN __attribute__((always_inline)) void step(State *state, const int last) {
    const real keep = (state->age + 1.0) / (state->age + 2.0), weight = state->weight, rate = 1 / weight;
    step_strikes(state, keep, last);
    const State local = *state, *s = &local; /* so that stores cannot alias the pointers */
    for (int i = 0; i < s->n_awake_nodes; i++) {
        const int node = s->awake_nodes[i], at = node * W;
        const V next = next_alpha(s, node, rate), move = next - AT(s->alpha, at);
        AT(s->alpha_bar, at) = next + move;
        AT(s->alpha, at) = keep * (next + move) + (1 - keep) * AT(s->alpha0, at);
        if (last) AT(s->alpha1, at) = next;
    }
    for (int i = 0; i < s->n_awake_blocks; i++) {
        const Block b = s->awake_blocks[i];
        const V next = next_x(s, &b, weight), move = next - AT(s->x, b.x);
        AT(s->x, b.x) = keep * (next + move) + (1 - keep) * AT(s->x0, b.x);
        if (last) AT(s->x1, b.x) = next;
    }
    state->age++;
}

/* Is every end of the block's copies within the margin of one side or the other? */
FN int decided(const State *s, const Block *b) {
    const V tail = AT(s->alpha, b->tail), head = AT(s->alpha, b->head);
    return !any_above(where_positive(AT(s->capacity, b->x), MAX(MIN(tail, 1 - tail), MIN(head, 1 - head))), s->margin);
}

FN int restless(const State *s, const Block *b, V move, real steps) {
    const real unit = s->weight * b->sigma * steps;
    return any_above(ABS(move), s->still * unit) && (any_above(ABS(move), s->margin * unit) || !decided(s, b));
}

/* Can the block's slope have changed in this run of steps? */
FN int stirred(const State *s, const Block *b) {
    const uint8_t *awake = s->node_awake;
    const uint32_t tail = b->tail, head = b->head;
    return awake[tail / W] | awake[(tail + W - 1) / W] | awake[head / W] | awake[(head + W - 1) / W] |
           s->group_used[b->group];
}

FN void wake(State *state) {
    const State local = *state, *s = &local;
    const real weight = s->weight;
    int blocks = 0, nodes = 0, groups = 0;
    for (int i = 0; i < s->blocks; i++) {
        const Block *b = &s->block[i];
        if (s->block_awake[i] != 1) {
            /* 2 marks a block that moved before the restart, and so stays awake. */
            if (!s->block_awake[i] &&
                !((!s->age || stirred(s, b)) && restless(s, b, next_x(s, b, weight) - AT(s->x, b->x), 1)))
                continue;
            s->block_awake[i] = s->group_moved[b->group] = 1;
            s->node_awake[b->tail / W] = s->node_awake[(b->tail + W - 1) / W] = 1;
            s->node_awake[b->head / W] = s->node_awake[(b->head + W - 1) / W] = 1;
        }
        s->awake_blocks[blocks++] = *b;
    }
    for (int node = 0; node < s->node_blocks; node++) {
        s->awake_nodes[nodes] = node;
        nodes += s->node_awake[node] & (s->first_term[node] < s->first_term[node + 1]);
    }
    for (int g = 0; g < s->groups; g++) {
        if (!s->most[g]) continue;
        if (s->group_moved[g] && !s->group_used[g])
            s->peak[g] = window_sums(s, &s->group[g], NULL, 1);
        if (s->group_used[g] || s->least[g] || s->peak[g] > NEAR_PRICE * s->worth[s->resource[g]] * s->cost[g])
            s->hot_groups[groups++] = g;
    }
    state->n_awake_blocks = blocks, state->n_awake_nodes = nodes, state->n_hot_groups = groups;
}

/* Make gamma1 the group's iterate and anchor. */
FN void anchor_group(State *s, int g) {
    const Group *group = &s->group[g];
    V sum = ZERO, change = ZERO;
    for (int t = group->at; t < group->at + starts_of(group); t += W) {
        const V gamma = AT(s->gamma1, t) * (real)(s->most[g] > 0), move = gamma - AT(s->gamma0, t);
        AT(s->gamma, t) = AT(s->gamma0, t) = AT(s->gamma1, t) = gamma;
        sum += gamma, change += move * move;
    }
    s->moved_primal += sum_of(change) / s->group_tau[g];
    s->count[g] = sum_of(sum);
    if (s->group_used[g] || s->count[g] > 0) spread(s, group, s->gamma1);
    s->group_used[g] = s->count[g] > 0;
    s->peak[g] = s->most[g] ? window_sums(s, group, NULL, 1) : 0;
}

/* Wake only the nodes that would move, and begin a new run of Halpern steps. */
FN void begin(State *s, int all_nodes) {
    const real rate = 1 / s->weight;
    for (int node = 0; node < s->node_blocks; node++)
        if (all_nodes || s->node_awake[node])
            s->node_awake[node] = !!any_above(ABS(next_alpha(s, node, rate) - AT(s->alpha, node * W)), s->still);
    s->age = 0;
}

/* Start from whatever x1, alpha1 and gamma1 hold. The caller has copied x1 and alpha1 to their twins. */
FN void start(State *s) {
    memset(s->block_awake, 0, s->blocks);
    memset(s->group_moved, 0, s->groups);
    for (int g = 0; g < s->groups; g++) anchor_group(s, g);
    begin(s, 1);
}

FN void restart(State *s) {
    V dual = ZERO, primal = ZERO;
    s->moved_primal = 0;
    for (int i = 0; i < s->blocks; i++) {
        if (!s->block_awake[i]) continue;
        const Block *b = &s->block[i];
        const V move = AT(s->x1, b->x) - AT(s->x0, b->x);
        AT(s->x, b->x) = AT(s->x0, b->x) = AT(s->x1, b->x);
        dual += move * move / b->sigma;
        s->block_awake[i] = restless(s, b, move, s->age) ? 2 : 0;
    }
    for (int i = 0; i < s->n_awake_nodes; i++) {
        const int at = s->awake_nodes[i] * W;
        const V move = AT(s->alpha1, at) - AT(s->alpha0, at);
        AT(s->alpha, at) = AT(s->alpha0, at) = AT(s->alpha_bar, at) = AT(s->alpha1, at);
        primal += move * move * inverse_tau(s, at);
    }
    for (int g = 0; g < s->groups; g++)
        if (s->group_used[g] || s->group_moved[g]) anchor_group(s, g);
    memset(s->group_moved, 0, s->groups);
    s->moved_dual = sum_of(dual), s->moved_primal += sum_of(primal);
    begin(s, 0);
}

/* The objective at (alpha1, gamma1), which is above the relaxation's value, and the saddle function. */
FN void measure(State *s) {
    for (int g = 0; g < s->groups; g++)
        if (s->group_used[g]) spread(s, &s->group[g], s->gamma1);
    s->primal = s->saddle = 0;
    for (int first = 0; first < s->blocks; first += 256) {
        V primal = ZERO, saddle = ZERO;
        for (int i = first; i < s->blocks && i < first + 256; i++) {
            const Block *b = &s->block[i];
            const V slope = slope_at(s, b, s->alpha1);
            primal += AT(s->capacity, b->x) * MAX(slope, ZERO);
            saddle += AT(s->x1, b->x) * slope;
        }
        s->primal += sum_of(primal), s->saddle += sum_of(saddle);
    }
}

FN void run(State *s, int steps) {
    const unsigned mode = flush_denormals();
    for (int i = 0; i < steps; i++) {
        if (s->age % WAKE_EVERY == 0) wake(s);
        if (i + 1 < steps) step(s, 0);
        else step(s, 1);
    }
    measure(s);
    restore_denormals(mode);
}

/* What branching needs: the flow through each node, and each group's number of strikes. */
FN void summarise(State *s) {
    for (int node = 0; node < s->node_blocks; node++) {
        V sum = ZERO;
        for (int i = 2 * s->first_term[node]; i < 2 * s->first_term[node + 1]; i++) sum += AT(s->x1, s->terms[i]);
        AT(s->throughput, node * W) = sum / 2;
    }
    for (int g = 0; g < s->groups; g++)
        if (!s->group_used[g]) s->count[g] = 0;
}

const Stepper STEPPER = {start, restart, run, summarise};

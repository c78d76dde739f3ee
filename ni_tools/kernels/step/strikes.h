/* The strikes' half of the step: window sums, the projection onto the budget, and the cover. */

FN int starts_of(const Group *g) { return g->length - g->span + 1; }

/* The running sums of one array or two, held level for so many lanes after `length`. */
FN void accumulate(real *to, const real *one, const real *two, int length, int after) {
    V carry = ZERO;
    int t = 0;
    for (; t < length; t += W) {
        V next = AT(one, t);
        if (two) next += AT(two, t);
        AT(to, t) = carry += running(next);
        carry = last_of(carry);
    }
    for (; t < length + after; t += W) AT(to, t) = carry;
}

/* The window sums of any group, tier by tier. */
FN void tiered_sums(const State *s, const Group *g, const real *x, real *out) {
    real *load = (real *)s->scratch + W;
    const int starts = starts_of(g);
    for (int t = 0; t < starts; t += W) AT(out, t) = ZERO;
    for (const Tier *tier = s->tier + g->first_tier; tier < s->tier + g->end_tier; tier++) {
        if (!g->one) {
            for (int t = 0; t < g->length + W; t += W) AT(load, t) = ZERO;
            for (const Run *run = s->run + tier->first_run; run < s->run + tier->end_run; run++)
                for (int t = 0; t < run->length; t += W) AT(load, run->offset + t) += AT(x, run->x + t);
        }
        accumulate(load, g->one ? x + g->one : load, g->two ? x + g->two : NULL, g->length, tier->span - g->span + W);
        for (int t = 0; t < starts; t += W) AT(out, t) += AT(load, t + tier->span - 1) - AT(load, t - 1);
    }
}

/* gamma_bar = base + scale * (window sums of x), for each start. Returns the largest. `base` may be null. */
FN real window_sums(const State *s, const Group *g, const real *base, real scale) {
    const int starts = starts_of(g), span = g->span, direct = g->one && span <= SHORT_SPAN;
    const real *one = (real *)s->x + g->one, *two = (real *)s->x + g->two;
    real *out = (real *)s->gamma_bar + g->at;
    V top = ALL(-1e30);
    if (!direct) tiered_sums(s, g, s->x, out);
    for (int t = 0; t < starts; t += W) {
        V sum = ZERO;
        if (!direct) sum = AT(out, t);
        else if (g->two) for (int k = 0; k < span; k++) sum += AT(one, t + k) + AT(two, t + k);
        else for (int k = 0; k < span; k++) sum += AT(one, t + k);
        sum = sum * scale + keep_first(starts - t);
        if (base) sum += AT(base, t);
        AT(out, t) = sum;
        top = MAX(top, sum);
    }
    return max_of(top);
}

/* In each tier, cover[t] = the sum of gamma over the windows that hold slot t. Gamma has zeros on both sides. */
FN void spread(const State *s, const Group *g, const real *gamma) {
    real *sums = (real *)s->scratch + W;
    int summed = 0;
    gamma += g->at;
    for (const Tier *tier = s->tier + g->first_tier; tier < s->tier + g->end_tier; tier++) {
        real *cover = (real *)s->cover + tier->at;
        const int span = tier->span;
        if (span > SHORT_SPAN && !summed++) accumulate(sums, gamma, NULL, g->length, 0);
        for (int t = 0; t < g->length; t += W) {
            V sum = ZERO;
            if (span > SHORT_SPAN) sum = AT(sums, t) - AT(sums, t - span > -W ? t - span : -W);
            else for (int k = 0; k < span; k++) sum += AT(gamma, t - k);
            AT(cover, t) = sum;
        }
    }
}

/* The sum of max(0, v - level), and how many terms are positive. */
FN double sum_above(const real *v, int starts, real level, double *positive) {
    V sum = ZERO, count = ZERO;
    for (int t = 0; t < starts; t += W) {
        const V over = MAX(AT(v, t) - level, ZERO);
        sum += over;
        count += where_positive(over, ALL(1));
    }
    *positive = sum_of(count);
    return sum_of(sum);
}

FN double level_of(const State *s, int g) {
    return s->group_tau[g] / s->weight * s->worth[s->resource[g]] * s->cost[g];
}

/* Find the worth (lambda times the budget) at which one resource's strikes cost its budget, by guarded Newton
 * steps. Leaves in `count` each of its hot groups' strikes at that worth, before its own limits. */
FN void balance_budget(State *s, int resource) {
    double *worth = s->worth + resource;
    double low = -1, high = INFINITY;
    for (int round = 0;; round++) {
        double spent = 0, slope = 0, ceiling = 0;
        for (int i = 0; i < s->n_hot_groups; i++) {
            const int g = s->hot_groups[i];
            if (s->resource[g] != resource) continue;
            const double level = level_of(s, g), cost = s->cost[g], rate = s->group_tau[g] / s->weight * cost;
            double positive = 0, count = 0;
            if (s->top[g] > level) {
                count = sum_above((real *)s->gamma_bar + s->group[g].at, starts_of(&s->group[g]), level, &positive);
                if (s->top[g] > ceiling * rate) ceiling = s->top[g] / rate;
            }
            s->count[g] = count;
            if (count > s->most[g]) count = s->most[g];
            else if (count < s->least[g]) count = s->least[g];
            else slope += cost * rate * positive;
            spent += cost * count;
        }
        if (fabs(spent - 1) <= EPSILON || (spent < 1 && *worth == 0) || round == 40) return;
        if (spent > 1) low = *worth, high = fmin(high, fmax(ceiling, low));
        else high = *worth;
        if (high - low <= EPSILON * 0.01 * high) return;
        const double next = slope > 0 ? fmax(0, *worth + (spent - 1) / slope) : 0;
        *worth = next > low && next < high ? next : (fmax(low, 0) + high) / 2;
    }
}

/* The level at which a group has exactly `wanted` strikes. Newton steps rise to it from below. */
FN double level_for(const real *v, int starts, double top, double wanted) {
    double level = top - wanted, positive;
    for (int round = 0; round < 30; round++) {
        const double over = sum_above(v, starts, level, &positive) - wanted;
        if (over <= EPSILON * wanted || positive == 0) break;
        level += over / positive;
    }
    return level;
}

FN void step_strikes(State *s, real keep, int last) {
    for (int i = 0; i < s->n_hot_groups; i++) {
        const int g = s->hot_groups[i];
        const Group *group = &s->group[g];
        s->top[g] = window_sums(s, group, s->group_used[g] ? (real *)s->gamma + group->at : NULL,
                                s->group_tau[g] / s->weight);
    }
    for (int resource = 0; resource < s->resources; resource++) balance_budget(s, resource);
    for (int i = 0; i < s->n_hot_groups; i++) {
        const int g = s->hot_groups[i], at = s->group[g].at, starts = starts_of(&s->group[g]);
        const double wanted = fmax(s->least[g], fmin(s->most[g], s->count[g]));
        if (!(s->group_used[g] |= wanted > 0)) continue;
        const real level = wanted == s->count[g] ? level_of(s, g)
                                                 : level_for((real *)s->gamma_bar + at, starts, s->top[g], wanted);
        s->count[g] = wanted;
        for (int t = at; t < at + starts; t += W) {
            const V next = MAX(AT(s->gamma_bar, t) - level, ZERO), move = next - AT(s->gamma, t);
            AT(s->gamma_bar, t) = next + move;
            AT(s->gamma, t) = keep * (next + move) + (1 - keep) * AT(s->gamma0, t);
            if (last) AT(s->gamma1, t) = next;
        }
    }
    for (int i = 0; i < s->n_hot_groups; i++)
        if (s->group_used[s->hot_groups[i]]) spread(s, &s->group[s->hot_groups[i]], s->gamma_bar);
}

"""The primal-dual iteration: binds arrays to the vector loops in step/, chosen for this processor."""

import os

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

cdef extern from "step/state.h":
    enum: C_SHORT_SPAN "SHORT_SPAN"

    ctypedef struct Block:
        pass

    ctypedef struct Group:
        pass

    ctypedef struct Tier:
        pass

    ctypedef struct Run:
        pass

    ctypedef struct State:
        int32_t blocks, node_blocks, groups, resources, n_awake_blocks, n_hot_groups
        const Block* block
        const Group* group
        const Tier* tier
        const Run* run
        const int32_t *first_term
        const int32_t *terms
        const void *capacity
        const void *tau
        const double *group_tau
        const double *cost
        const int32_t *resource
        double *worth
        const int64_t *least
        const int64_t *most
        void *x
        void *x0
        void *x1
        void *alpha
        void *alpha0
        void *alpha1
        void *alpha_bar
        void *gamma
        void *gamma0
        void *gamma1
        void *gamma_bar
        void *cover
        void *throughput
        void *scratch
        double *peak
        double *top
        double *count
        uint8_t *block_awake
        uint8_t *node_awake
        uint8_t *group_moved
        uint8_t *group_used
        Block *awake_blocks
        int32_t *awake_nodes
        int32_t *hot_groups
        int64_t age
        double weight, still, margin, primal, saddle, moved_primal, moved_dual

    ctypedef struct Stepper:
        void (*start)(State*) noexcept nogil
        void (*restart)(State*) noexcept nogil
        void (*run)(State*, int) noexcept nogil
        void (*summarise)(State*) noexcept nogil

    const Stepper portable_float, portable_double, avx2_float, avx2_double
    int has_avx2()

SHORT_SPAN = C_SHORT_SPAN


def instruction_set():
    return "avx2" if has_avx2() and not os.environ.get("NI_TOOLS_PORTABLE") else "portable"


def aligned_zeros(length, dtype):
    spare = np.zeros(length + 16, dtype)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + length]


cdef class PrimalDual:
    cdef State s
    cdef const Stepper* stepper
    cdef list held, x_twins, alpha_twins
    cdef readonly object x, alpha, gamma, capacity, tau, cost, least, most, count, throughput, worth

    cdef void* hold(self, array) except? NULL:
        self.held.append(array)
        return <void*><size_t>array.ctypes.data

    def __init__(self, layout, resource, int resources):
        block, group, first_term, real = layout.block, layout.group, layout.first_term, layout.capacity.dtype
        if instruction_set() == "avx2":
            self.stepper = &avx2_float if real == np.float32 else &avx2_double
        else:
            self.stepper = &portable_float if real == np.float32 else &portable_double
        blocks, groups, node_blocks = len(block), len(group), len(first_term) - 1
        lanes, slots, cells = len(layout.capacity), layout.slots, node_blocks * 32 // real.itemsize
        self.held = []
        self.x, self.capacity, *self.x_twins = [aligned_zeros(lanes, real) for _ in range(4)]
        self.capacity[:], self.gamma = layout.capacity, aligned_zeros(slots, real)
        self.alpha, self.tau, self.throughput, *self.alpha_twins = [aligned_zeros(cells, real) for _ in range(6)]
        self.cost, self.count = np.zeros((2, groups))
        self.worth = np.zeros(resources)
        self.least, self.most = np.zeros((2, groups), np.int64)

        cdef State* s = &self.s
        s.blocks, s.node_blocks, s.groups = blocks, node_blocks, groups
        s.block, s.group = <Block*>self.hold(block), <Group*>self.hold(group)
        s.first_term, s.terms = <int32_t*>self.hold(first_term), <int32_t*>self.hold(layout.terms)
        s.tier, s.run = <Tier*>self.hold(layout.tier), <Run*>self.hold(layout.run)
        s.scratch = self.hold(aligned_zeros(2 * layout.longest + 64, real))
        s.capacity, s.tau = self.hold(self.capacity), self.hold(self.tau)
        s.group_tau, s.cost = <double*>self.hold(layout.group_tau), <double*>self.hold(self.cost)
        s.resources = resources
        s.resource, s.worth = <int32_t*>self.hold(resource), <double*>self.hold(self.worth)
        s.least, s.most = <int64_t*>self.hold(self.least), <int64_t*>self.hold(self.most)
        s.x, s.x0, s.x1 = self.hold(self.x_twins[0]), self.hold(self.x_twins[1]), self.hold(self.x)
        s.alpha, s.alpha0 = self.hold(self.alpha_twins[0]), self.hold(self.alpha_twins[1])
        s.alpha_bar, s.alpha1 = self.hold(self.alpha_twins[2]), self.hold(self.alpha)
        s.gamma, s.gamma0 = self.hold(aligned_zeros(slots, real)), self.hold(aligned_zeros(slots, real))
        s.gamma_bar, s.cover = self.hold(aligned_zeros(slots, real)), self.hold(aligned_zeros(slots, real))
        s.gamma1, s.throughput = self.hold(self.gamma), self.hold(self.throughput)
        s.peak, s.top = <double*>self.hold(np.zeros(groups)), <double*>self.hold(np.zeros(groups))
        s.count = <double*>self.hold(self.count)
        s.block_awake = <uint8_t*>self.hold(np.zeros(blocks, np.uint8))
        s.node_awake = <uint8_t*>self.hold(np.zeros(node_blocks, np.uint8))
        s.group_moved = <uint8_t*>self.hold(np.zeros(groups + 1, np.uint8))
        s.group_used = <uint8_t*>self.hold(np.zeros(groups + 1, np.uint8))
        s.awake_blocks = <Block*>self.hold(np.zeros(blocks * sizeof(Block), np.uint8))
        s.awake_nodes = <int32_t*>self.hold(np.zeros(node_blocks + 1, np.int32))
        s.hot_groups = <int32_t*>self.hold(np.zeros(groups, np.int32))

    def start(self, double weight, double still):
        for twin in self.x_twins:
            twin[:] = self.x
        for twin in self.alpha_twins:
            twin[:] = self.alpha
        self.s.weight, self.s.still = weight, still
        with nogil:
            self.stepper.start(&self.s)

    def run(self, int steps, double margin):
        self.s.margin = margin
        with nogil:
            self.stepper.run(&self.s, steps)
        return self.s.primal, self.s.saddle

    def restart(self):
        with nogil:
            self.stepper.restart(&self.s)
        return self.s.moved_primal, self.s.moved_dual

    def set_weight(self, double weight):
        self.s.weight = weight

    def summarise(self):
        with nogil:
            self.stepper.summarise(&self.s)

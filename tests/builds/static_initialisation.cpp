// A queue needs no start-up call: it picks its kernel before any other constructor has run.
#include <simd_quickheap/simd_quickheap.hpp>

#include "support/cpu.hpp"

namespace {

struct early_user {
    early_user() {
        sqh::simd_quickheap<int> queue;
        for (int i = 0; i < 5000; ++i) queue.push(i * 7919 % 5000);
        while (!queue.empty() && queue.pop() == popped_in_order) ++popped_in_order;
    }
    sqh::isa kernel = sqh::simd_quickheap<int>::active_kernel();
    int popped_in_order = 0;
};

[[gnu::init_priority(101)]] const early_user first;

}  // namespace

static_assert(sqh::simd_quickheap<int>::kernel == sqh::native_isa);
static_assert(sqh::simd_quickheap<long double>::kernel == sqh::isa::scalar);

int main() {
    using scalar_queue = sqh::simd_quickheap<int, sqh::smallest_first<>, std::allocator<int>,
                                             sqh::kernel_traits<sqh::isa::scalar>>;
    const sqh::isa expected = __builtin_cpu_supports("avx512vbmi2") ? sqh::isa::avx512
                              : support::cpu_runs("avx2")           ? sqh::isa::avx2
                                                                    : sqh::isa::scalar;
    return first.popped_in_order == 5000 && first.kernel == expected &&
                   scalar_queue::active_kernel() == sqh::isa::scalar
               ? 0
               : 1;
}

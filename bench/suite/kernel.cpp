// Built once for each kernel, with the flags that a user of that kernel would have.
#include <simd_quickheap/simd_quickheap.hpp>

#include "numbers.hpp"

namespace {

template <class T>
using ours = sqh::simd_quickheap<T>;

}  // namespace

void bench::ADD_KERNEL(plan& all) {
    const std::string name =
        std::string(names::ours) + ", " + std::string(sqh::to_string(sqh::native_isa));
    const auto is_taken = [&](const trial& each) { return each.where.queue == name; };
    if (std::any_of(all.trials.begin(), all.trials.end(), is_taken)) return;
    add_entrant<ours>(
        all,
        {name,
         sqh::native_isa == sqh::isa::scalar || sqh::native_isa == sqh::isa::dispatch ? 20 : 25});
}

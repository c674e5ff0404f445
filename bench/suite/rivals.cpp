#include <functional>

#include "numbers.hpp"
#include "rivals/d_ary_heap.hpp"
#include "rivals/original_quickheap.hpp"
#include "rivals/paper_heap.hpp"
#include "rivals/radix_heap.hpp"
#include "rivals/standard.hpp"
#include "rivals/weak_heap.hpp"

namespace {

using less = std::less<>;

template <class T>
using standard = rivals::standard<T, less>;
template <class T>
using four_ary = rivals::d_ary_heap<T, less, 4>;
template <class T>
using eight_ary = rivals::d_ary_heap<T, less, 8>;
template <class T>
using weak = rivals::weak_heap<T, less>;
// The graph algorithms' entries are the unsigned ones, and hold their vertex in the low half.
template <class T>
using radix = rivals::radix_heap<T, std::is_signed_v<T> ? 0 : 32>;
template <class T>
using quickheap = rivals::original_quickheap<T, less, false>;
template <class T>
using randomised = rivals::original_quickheap<T, less, true>;
template <class T>
using paper_scalar = rivals::paper_heap<T, less, rivals::paper_options{}>;
template <class T>
using paper_vector = rivals::paper_heap<T, less, rivals::paper_options{.vectors = true}>;

}  // namespace

void bench::add_rivals(plan& all) {
    add_entrant<standard>(all, {names::standard});
    add_entrant<four_ary>(all, {names::four_ary});
    add_entrant<eight_ary>(all, {names::eight_ary});
    add_entrant<weak>(all, {names::weak});
    add_entrant<radix>(all, {.name = names::radix, .monotone_only = true});
    add_entrant<quickheap>(all, {.name = names::quickheap, .degenerates = true});
    add_entrant<randomised>(all, {names::randomised});
    add_entrant<paper_scalar>(all, {names::paper_scalar});
    if (sqh::native_isa != sqh::isa::scalar) add_entrant<paper_vector>(all, {names::paper_vector});

    for (const int size : all.log_sizes(20, 25)) {
        add_timing<rivals::sequenced<std::int64_t, less>, std::int64_t>(
            all, {"time", "i64", ties.name, size, "std with a sequence number"}, ties);
    }
}

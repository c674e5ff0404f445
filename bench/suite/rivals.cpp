#include <functional>

#include "numbers.hpp"
#include "rivals/original_quickheap.hpp"
#include "rivals/paper_heap.hpp"
#include "rivals/radix_heap.hpp"
#include "rivals/sample_queue.hpp"
#include "rivals/sequence_heap.hpp"
#include "rivals/standard.hpp"

namespace {

using less = std::less<>;

template <class T>
using standard = rivals::standard<T, less>;
// The graph algorithms' entries are the unsigned ones, and hold their vertex in the low half.
template <class T>
using radix = rivals::radix_heap<T, std::is_signed_v<T> ? 0 : 32>;
template <class T>
using quickheap = rivals::original_quickheap<T, less>;
template <class T>
using paper_scalar = rivals::paper_heap<T, less, rivals::paper_options{}>;
template <class T>
using paper_vector = rivals::paper_heap<T, less, rivals::paper_options{.vectors = true}>;

template <std::size_t Bottom>
struct paper_tuned {
    template <class T>
    using queue = rivals::paper_heap<
        T, less,
        rivals::paper_options{.vectors = true, .sorted_limit = Bottom, .inserts_on_vectors = true}>;
};

}  // namespace

void bench::add_rivals(plan& all) {
    add_entrant<standard>(all, {names::standard});
    add_entrant<radix>(all, {.name = names::radix, .monotone_only = true});
    add_entrant<rivals::sequence_heap>(all, {names::sequence});
    add_entrant<rivals::sample_queue>(all, {names::sample});
    add_entrant<quickheap>(all, {names::randomised, 20});
    add_entrant<paper_scalar>(all, {names::paper_scalar, 20});
    if (sqh::native_isa != sqh::isa::scalar) {
        add_entrant<paper_vector>(all, {names::paper_vector});
        // They share a name, so each cell keeps the best of the three.
        add_entrant<paper_tuned<32>::queue>(all, {names::paper_tuned});
        add_entrant<paper_tuned<64>::queue>(all, {names::paper_tuned});
        add_entrant<paper_tuned<128>::queue>(all, {names::paper_tuned});
    }

    for (const int size : all.log_sizes(20, 25)) {
        add_timing<rivals::sequenced<std::int64_t, less>, std::int64_t>(
            all, {"time", "i64", ties.name, size, "std with a sequence number"}, ties);
    }
}

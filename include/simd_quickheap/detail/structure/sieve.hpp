// The contract between the quickheap and a queue whose elements can go stale.
//
// Such a queue leaves a replaced element where it lies, and hands each call a sieve, which tells
// the stale elements. The quickheap then promises:
//
//   - prepare_pop() and replace_top() leave a live element behind the top, if there is any.
//   - Any call may drop stale elements, but never the top. The sieve is never asked about the
//     element that is being pushed, so the queue may register that element afterwards.
//   - No call passes a long row of stale elements. Each bucket keeps an estimate of its stale
//     elements, and split_ahead.hpp sweeps it in slices before they are most of it.
//
// In return the queue keeps the top live, and reports a random sample of the elements that go stale
// to note_stale(). An element that is stale stays so.
#pragma once

#include <concepts>
#include <type_traits>

#include "../base/target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The plain queue's sieve. No code for stale elements is compiled for it.
struct no_sieve {};

template <class Sieve>
inline constexpr bool sifts = !std::is_same_v<Sieve, no_sieve>;

// Passed by value. None of its members throws.
template <class Sieve, class T>
concept sieve_for = !sifts<Sieve> || requires(Sieve sieve, T& element) {
    // Whether the element is stale.
    { sieve(element) } -> std::same_as<bool>;
    // For a pivot, which no sweep can drop: if it is stale, the sieve may mark it so for good.
    sieve.bury(element);
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

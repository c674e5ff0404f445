// An id as a caller passes it to an indexed_queue.
#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "../base/compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Takes whatever converts to std::uint32_t, and notices where that conversion would cut it short.
class any_id {
    struct unrelated {};

public:
    // NOLINTBEGIN(google-explicit-constructor,bugprone-forwarding-reference-overload)
    any_id() = default;

    // By value, so that a bit-field can be passed.
    template <class Number>
        requires(!std::is_class_v<Number> && std::is_convertible_v<Number, std::uint32_t>)
    SIMD_QUICKHEAP_PUBLIC_INLINE constexpr any_id(Number id) noexcept : wide_(widen(id)) {}

    // A class that converts to every type converts to this one by itself.
    template <class Wrapper>
        requires(std::is_class_v<std::remove_reference_t<Wrapper>> &&
                 !std::is_same_v<std::remove_cvref_t<Wrapper>, any_id> &&
                 std::is_convertible_v<Wrapper, std::uint32_t> &&
                 !std::is_convertible_v<Wrapper, unrelated>)
    constexpr any_id(Wrapper&& id) {
        using widest = std::conditional_t<std::is_convertible_v<Wrapper, std::uint64_t>,
                                          std::uint64_t, std::uint32_t>;
        wide_ = static_cast<widest>(std::forward<Wrapper>(id));
    }
    // NOLINTEND(google-explicit-constructor,bugprone-forwarding-reference-overload)

    constexpr bool fits() const noexcept { return wide_ <= UINT32_MAX; }
    constexpr std::uint64_t wide() const noexcept { return wide_; }
    constexpr std::uint32_t get() const noexcept { return static_cast<std::uint32_t>(wide_); }

private:
    // A negative integer wraps around to a number that does not fit.
    template <class Number>
    static constexpr std::uint64_t widen(Number id) noexcept {
        if constexpr (std::is_floating_point_v<Number>) {
            return id > -1 && id < Number(0x1p32) ? static_cast<std::uint64_t>(id) : UINT64_MAX;
        } else if constexpr (sizeof(Number) > sizeof(std::uint64_t)) {
            const auto low = static_cast<std::uint64_t>(id);
            return static_cast<Number>(low) == id ? low : UINT64_MAX;
        } else {
            return static_cast<std::uint64_t>(id);
        }
    }

    std::uint64_t wide_ = 0;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// Gives each element its sort key. An element of lower sort key pops earlier, whichever way the
// order points.
//
// The sort key packs as many leading fields as fit into 64 bits. The others pack into further sort
// keys, which break its ties.
#pragma once

#include "known_order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// An order's fields: the numbers of all its keys, in the order in which they are compared. A text
// is one field, whose number is only its first bytes.
//
// Counts the numbers in the keys, up to the first key that holds anything but numbers.
template <class T, class... By>
constexpr std::size_t count_fields(key_list<By...> /*keys*/) noexcept {
    std::size_t count = 0;
    static_cast<void>(
        ((count += numbers_in<key_type<T, By>>, numbers_in<key_type<T, By>> != 0) && ...));
    return count;
}

template <class T, class... By>
constexpr bool only_fields(key_list<By...> /*keys*/) noexcept {
    return ((numbers_in<key_type<T, By>> != 0) && ...);
}

template <class T, std::size_t Index, class Keys>
struct field;

template <class T, std::size_t Index, class By, class... More>
struct field<T, Index, key_list<By, More...>>
    : field<T, Index - numbers_in<key_type<T, By>>, key_list<More...>> {};

template <class T, std::size_t Index, class By, class... More>
    requires(Index < numbers_in<key_type<T, By>>)
struct field<T, Index, key_list<By, More...>> {
private:
    using key = key_type<T, By>;
    static constexpr bool is_element =
        std::is_same_v<std::remove_const_t<decltype(By::key)>, std::identity>;

public:
    // The number itself, or the enum, duration or time point around it.
    using holder = std::remove_cvref_t<decltype(detail::nth_number<Index>(std::declval<key&>()))>;
    using number = typename number_in<holder>::type;
    static constexpr bool reversed = By::reversed;
    static constexpr int bits = 8 * sizeof(number);
    // Whether the field fills a vector lane and lies at a fixed offset in T. The test for a default
    // constructor rules out tuples of references.
    static constexpr bool in_place =
        sizeof(holder) == sizeof(sort_key_of<number>) && !is_text<holder> &&
        (is_element || direct_member<By::key, T>) && std::is_default_constructible_v<key>;

    SIMD_QUICKHEAP_PRIMITIVE static number of(T& element) {
        return number_in<holder>::get(
            detail::nth_number<Index>(detail::read_key<By::key>(element)));
    }

    // Calls use() with a text field, which may live no longer than that.
    SIMD_QUICKHEAP_INLINE static auto with_text(T& element, auto use) {
        return use(std::string_view(detail::nth_number<Index>(detail::read_key<By::key>(element))));
    }

    SIMD_QUICKHEAP_INLINE static sort_key_of<number> sort_key(T& element) {
        return detail::directed_sort_key<reversed>(of(element));
    }

    // The byte offset of a field that is in place. The language cannot give it as a constant, but
    // the optimiser folds this into one.
    SIMD_QUICKHEAP_INLINE static std::size_t offset([[maybe_unused]] T& element) noexcept {
        const key sample{};
        const std::size_t in_key =
            detail::length(bytes(sample), bytes(detail::nth_number<Index>(sample)));
        if constexpr (is_element) {
            return in_key;
        } else {
            return in_key + detail::length(bytes(element), detail::member_bytes<By::key>(element));
        }
    }

private:
    SIMD_QUICKHEAP_INLINE static const unsigned char* bytes(const auto& object) noexcept {
        return reinterpret_cast<const unsigned char*>(std::addressof(object));
    }
};

// How much of an order the first sort key tells.
enum class sort_key_reach {
    none,     // only the comparator knows it
    leading,  // lower sort keys pop first, and a comparison settles equal ones
    whole,    // equal sort keys are ties
};

// Where only the comparator knows the order, all elements have one sort key.
template <class T, class Compare>
struct key_traits {
    using sort_key_type = std::int8_t;
    static constexpr sort_key_reach reach = sort_key_reach::none;
    static constexpr bool starts_with_number = false;
    static constexpr bool ends_with_text = false;
    static constexpr bool is_numeric = false;
    static constexpr bool one_number = false;
    static constexpr bool one_float = false;
    static constexpr bool in_place = false;
    static constexpr bool in_words = false;

    static sort_key_type sort_key(T& /*element*/) noexcept { return 0; }
    static bool has_nan_key(T& /*element*/) noexcept { return false; }
};

template <class T, class Compare>
concept has_fields = has_key<T, Compare> &&
                     (known_order<T, Compare>::takes_enums_as == enums::numbers ||
                      numbers_in<T, enums::opaque> != 0) &&
                     detail::count_fields<T>(typename known_order<T, Compare>::keys()) != 0;

template <class T, class Compare>
    requires has_fields<T, Compare>
struct key_traits<T, Compare> {
private:
    using keys = typename known_order<T, Compare>::keys;
    static constexpr std::size_t all_fields = detail::count_fields<T>(keys());

    // Fields after the eighth rarely decide, and those after a text count only if the whole text
    // is equal. Both are left to comparisons.
    template <std::size_t Count = 1>
    static constexpr std::size_t count_packed() noexcept {
        if constexpr (Count == all_fields || Count == 8 ||
                      is_text<typename field<T, Count - 1, keys>::holder>) {
            return Count;
        } else {
            return count_packed<Count + 1>();
        }
    }

public:
    static constexpr std::size_t fields = count_packed();
    static constexpr bool ends_with_text = is_text<typename field<T, fields - 1, keys>::holder>;
    static constexpr bool starts_with_number = fields > 1 || !ends_with_text;
    // Whether elements that are equal in all sort keys are ties.
    static constexpr bool is_numeric =
        fields == all_fields && detail::only_fields<T>(keys()) && !ends_with_text;

    template <std::size_t Index>
    using nth = field<T, Index, keys>;

private:
    struct packing {
        std::size_t levels = 0;
        std::array<std::size_t, fields + 1> first_field{};
        std::array<int, fields> bits{};
    };

    template <std::size_t... Index>
    static constexpr packing pack(std::index_sequence<Index...> /*fields*/) noexcept {
        packing all;
        std::size_t index = 0;
        // Not a bare list, for which g++ would make a module's importer include <initializer_list>.
        for (const int bits : std::array<int, fields>{nth<Index>::bits...}) {
            if (all.levels == 0 || all.bits[all.levels - 1] + bits > 64) ++all.levels;
            all.bits[all.levels - 1] += bits;
            all.first_field[all.levels] = ++index;
        }
        return all;
    }

    static constexpr packing packed = pack(std::make_index_sequence<fields>());

    template <std::size_t... Index>
    static constexpr bool all_in_place(std::index_sequence<Index...> /*fields*/) noexcept {
        return (nth<Index>::in_place && ...);
    }

    template <std::size_t Level>
    using type_at = std::conditional_t<(packed.bits[Level] <= 32), std::int32_t, std::int64_t>;

public:
    static constexpr std::size_t levels = packed.levels;
    using sort_key_type = type_at<0>;
    static constexpr sort_key_reach reach =
        levels == 1 && is_numeric ? sort_key_reach::whole : sort_key_reach::leading;
    // A key that is a single number is compared as that number. Any other is compared by its sort
    // keys.
    static constexpr bool one_number = fields == 1 && is_numeric;
    static constexpr bool one_float =
        one_number && std::is_floating_point_v<typename nth<0>::number>;
    // Whether a vector can load the whole order from plain elements.
    static constexpr bool in_words =
        plain<T> && is_numeric && all_in_place(std::make_index_sequence<fields>());
    // Whether the whole order also fits in one lane: it is one field, or two narrow ones.
    static constexpr bool in_place = in_words && levels == 1;

    template <std::size_t Level = 0>
    SIMD_QUICKHEAP_INLINE static type_at<Level> sort_key(T& element) {
        constexpr std::size_t first = packed.first_field[Level];
        constexpr std::size_t last = packed.first_field[Level + 1];
        if constexpr (first + 1 == last) {
            return nth<first>::sort_key(element);
        } else {
            // Without opaque(), g++ may spill the field as four bytes and reload it as eight, which
            // stalls.
            return append<type_at<Level>, first + 1, last>(opaque(nth<first>::sort_key(element)),
                                                           element);
        }
    }

    // The value of the first field.
    SIMD_QUICKHEAP_PRIMITIVE static auto number(T& element) { return nth<0>::of(element); }

    // Widens the range between two pivots' sort keys to hold all that a partition may have put
    // between them. A denormal may lie on the wrong side of a pivot that the CPU took for its
    // equal.
    SIMD_QUICKHEAP_INLINE static void widen(sort_key_type& least,
                                            sort_key_type& greatest) noexcept {
        constexpr auto blur = blur_of<typename nth<0>::number>;
        if constexpr (one_number && blur != 0) {
            if (-blur <= least && least <= blur) least = -blur;
            if (-blur <= greatest && greatest <= blur) greatest = blur;
        }
    }

    // The byte offset of a field that is in place.
    template <std::size_t Index>
    SIMD_QUICKHEAP_INLINE static std::size_t offset(T& element) noexcept {
        return nth<Index>::offset(element);
    }

    // Whether every field starts at a multiple of four bytes. In a packed struct it may not.
    template <std::size_t Index = 0>
    SIMD_QUICKHEAP_INLINE static bool on_whole_words([[maybe_unused]] T& element) noexcept {
        if constexpr (Index == fields) {
            return true;
        } else {
            return offset<Index>(element) % 4 == 0 && on_whole_words<Index + 1>(element);
        }
    }

    // Whether a field is a NaN or a floating-point zero. Each is equivalent to keys with other
    // bits.
    template <std::size_t Index = 0>
    SIMD_QUICKHEAP_INLINE static bool has_nan_or_zero([[maybe_unused]] T& element) noexcept {
        if constexpr (Index == fields) {
            return false;
        } else {
            const auto own = nth<Index>::of(element);
            return (std::is_floating_point_v<decltype(own)> &&
                    (detail::is_nan(own) || detail::ascending_sort_key(own) == 0)) ||
                   has_nan_or_zero<Index + 1>(element);
        }
    }

    // Whether a key follows the element's with none between them. Near zero, the CPU may take that
    // float for equal.
    SIMD_QUICKHEAP_INLINE static bool has_successor(T& element) noexcept {
        const sort_key_type own = sort_key(element);
        if constexpr (one_float) {
            constexpr auto blur = blur_of<typename nth<0>::number>;
            return own < infinity_bits<typename nth<0>::number> - 1 &&
                   (own < -blur - 1 || blur < own);
        } else {
            return own != greatest_sort_key<sort_key_type>;
        }
    }

    // Whether the key is a single number, and that is a NaN. Such keys are compared as floats,
    // which is fastest if one side is known to be no NaN.
    SIMD_QUICKHEAP_PRIMITIVE static bool has_nan_key([[maybe_unused]] T& element) {
        if constexpr (one_float) {
            return detail::is_nan(number(element));
        } else {
            return false;
        }
    }

private:
    template <class SortKey, std::size_t Index, std::size_t Last>
    SIMD_QUICKHEAP_INLINE static SortKey append(SortKey leading, [[maybe_unused]] T& element) {
        if constexpr (Index == Last) {
            return leading;
        } else {
            constexpr int bits = nth<Index>::bits;
            constexpr std::uint32_t sign = 1U << (bits - 1);
            // An xor and not a sum, so that it merges with the xors for a field's sign and
            // direction.
            const std::uint32_t biased =
                (static_cast<std::uint32_t>(nth<Index>::sort_key(element)) ^ sign) &
                (sign | (sign - 1));
            return append<SortKey, Index + 1, Last>(leading << bits | static_cast<SortKey>(biased),
                                                    element);
        }
    }
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

// The floating-point environment is the program's: its modes must not upset the queue, nor the
// queue its flags.
#include <cfenv>
#include <cstdint>
#include <limits>
#include <map>

#include "support/property.hpp"

#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

using namespace support;

namespace {

// Not through fesetenv, which on MinGW leaves this mode as it is.
void set_denormals_to_zero([[maybe_unused]] bool on) {
#if defined(__SSE2__) || defined(_M_X64)
    constexpr unsigned mode = 0x40;
    _mm_setcsr(on ? _mm_getcsr() | mode : _mm_getcsr() & ~mode);
#elif defined(__aarch64__)
    constexpr std::uint64_t mode = 1U << 24U;
    std::uint64_t control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(on ? control | mode : control & ~mode));
#endif
}

class denormals_are_zero {
public:
    denormals_are_zero() { set_denormals_to_zero(true); }
    denormals_are_zero(const denormals_are_zero&) = delete;
    denormals_are_zero& operator=(const denormals_are_zero&) = delete;
    ~denormals_are_zero() { set_denormals_to_zero(false); }
};

// Has one of `signs`, and one time in `rarity` is a zero or a denormal.
std::int64_t draw_key(values& source, std::int64_t least_normal, std::size_t rarity,
                      std::pair<int, int> signs) {
    const auto draw = [&](std::size_t bound) {
        return static_cast<std::int64_t>(source.below(bound));
    };
    const std::int64_t magnitude = draw(rarity) == 0
                                       ? draw(8) * (least_normal / 8)
                                       : least_normal + draw(500) * (least_normal / 64);
    return magnitude * (draw(2) == 0 ? signs.first : signs.second);
}

bool other_keys_stay_in_order(const subject_type& type, values& source, std::size_t size,
                              std::size_t rarity, std::pair<int, int> signs) {
    const std::int64_t least_normal = std::int64_t{1} << (type.greatest > INT32_MAX ? 52 : 23);
    const auto place = [&](item each) -> std::int64_t {
        if (each.value > -least_normal && each.value < least_normal) return 0;
        return type.largest_first ? -each.value : each.value;
    };
    ledger book;
    const auto queue = type.make(book);
    std::multimap<std::int64_t, item> expected;
    for (std::uint32_t id = 0; id < 4 * size + 400 || !expected.empty(); ++id) {
        if (id < 4 * size + 400 && (expected.size() < size || source.below(2) == 0)) {
            const item fresh{draw_key(source, least_normal, rarity, signs), type.has_ids ? id : 0};
            queue->push(fresh);
            expected.emplace(place(fresh), fresh);
        } else {
            const item popped = queue->pop();
            const auto first = expected.extract(expected.begin());
            if (first.key() == 0 ? place(popped) != 0 : popped != first.mapped()) return false;
        }
    }
    return true;
}

}  // namespace

TEST_CASE("with denormals-are-zero on, all keys but zeros and denormals stay in order") {
    const denormals_are_zero mode;
    for (const subject_type& type : subject_types()) {
        if (!type.nan) continue;
        values source(type, pattern::random, test_seed());
        for (const auto& signs : {std::pair(1, 1), std::pair(-1, -1), std::pair(1, -1)}) {
            for (const std::size_t size : {7U, 20U, 60U, 300U, 2000U}) {
                for (const std::size_t rarity : {2U, 5U, 25U}) {
                    INFO(type.name << ", size " << size << ", one in " << rarity);
                    CHECK(other_keys_stay_in_order(type, source, size, rarity, signs));
                }
            }
        }
    }
}

TEST_CASE("denormals count again after a test that took them for zero") {
    {
        const denormals_are_zero mode;
    }
    const volatile float least = std::numeric_limits<float>::denorm_min();
    REQUIRE(least > 0.0F);
}

TEST_CASE("memory that holds no element raises no floating-point exception") {
    // Signalling NaNs, of either width.
    for (const std::uint64_t litter : {0x7FA0'0000'7FA0'0000U, 0x7FF4'0000'0000'0000U}) {
        for_each_subject_and_pattern([&](const subject_type& type, values& source) {
            if (!type.nan || source.has_nans()) return;
            std::feclearexcept(FE_INVALID);
            require_agreement(type, wiggle(source, 300), {.litter = litter});
            REQUIRE(std::fetestexcept(FE_INVALID) == 0);
        });
    }
}

TEST_CASE("without a NaN, no call of a top_k or a changing queue raises FE_INVALID") {
    const auto quiet = [](const subject_type& type, const values& source, const script& calls) {
        if (!type.nan || source.has_nans()) return;
        std::feclearexcept(FE_INVALID);
        require_agreement(type, calls, {.litter = 0x7FF4'0000'7FA0'0000U});
        REQUIRE(std::fetestexcept(FE_INVALID) == 0);
    };
    for_each_subject_and_pattern(
        [&](const subject_type& type, values& source) {
            for (const std::size_t k : {1U, 10U, 70U})
                quiet(type, source, selections(source, k, 900));
        },
        top_k_types());
    for_each_subject_and_pattern(
        [&](const subject_type& type, values& source) {
            quiet(type, source, tides(source, 200, 2));
        },
        changing_types());
}

// Fast paths change no pop, so these tests ask which ones ran.
#include <cstdint>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>

#include "support/property.hpp"

using namespace support;

namespace {

constexpr std::uint64_t set_of(std::initializer_list<path> ways) {
    std::uint64_t bits = 0;
    for (const path way : ways) bits |= way.bit();
    return bits;
}

constexpr std::uint64_t scans =
    set_of({"scan_by_lanes", "scan_by_sort_keys", "scan_by_counting", "scan_by_halves"});
constexpr std::uint64_t partitions = set_of(
    {"partition_by_lanes", "partition_by_words", "partition_as_bytes", "partition_as_objects"});
constexpr std::uint64_t sorts = set_of({"sort_by_network", "sort_by_counting", "sort_by_merging"});
constexpr std::uint64_t inserts =
    set_of({"insert_by_masks", "insert_by_swaps", "insert_by_shifts", "insert_by_halves"});

bool on_vectors(const subject_type& type) {
    return type.kernel != "scalar";
}

// The rule of docs/kernels.md.
bool moves_as_lanes(const subject_type& type) {
    const std::size_t widest = type.kernel == "avx512" ? 16 : type.kernel == "neon" ? 4 : 8;
    return on_vectors(type) && type.kind == makeup::key_in_place && type.element_bytes <= widest;
}

bool inserts_as_lanes(const subject_type& type) {
    const std::size_t widest = type.kernel == "neon" ? 4 : 16;
    return on_vectors(type) && type.kind == makeup::key_in_place && type.element_bytes <= widest;
}

// The paths that a few inputs take, or none.
std::uint64_t optional_paths(const subject_type& type) {
    // A few pivots, such as a floating-point zero, are left to scalar code.
    const bool by_words = type.kernel == "avx512" && type.kind == makeup::key_in_words;
    // No whole vector fits at the very start of a buffer, and a crowded front takes none.
    return (by_words || moves_as_lanes(type) ? set_of({"partition_as_bytes"}) : 0) |
           (inserts_as_lanes(type) ? set_of({"insert_by_shifts"}) : 0);
}

bool is_cheap(const subject_type& type) {
    return type.kind <= makeup::keyed_in_part || type.kind == makeup::cheap;
}

std::uint64_t expected_inserts(const subject_type& type) {
    const bool in_registers = type.element_bytes == 4 || type.element_bytes == 8 ||
                              (type.element_bytes == 16 && is_cheap(type));
    const std::uint64_t tiny = in_registers ? set_of({"insert_by_swaps"}) : 0;
    if (type.name.starts_with("pointer")) return set_of({"insert_by_shifts"});
    if (!is_cheap(type)) {
        return (type.kind == makeup::costly_plain ? tiny : 0) | set_of({"insert_by_halves"});
    }
    return tiny |
           set_of({inserts_as_lanes(type) ? path("insert_by_masks") : path("insert_by_shifts")});
}

std::uint64_t expected_kernel_paths(const subject_type& type) {
    const bool objects = type.kind == makeup::keyed_object || type.kind == makeup::object;
    const bool has_sort_key = type.kind <= makeup::keyed_object;
    const path scan = on_vectors(type) ? path("scan_by_lanes")
                      : has_sort_key   ? path("scan_by_sort_keys")
                      : is_cheap(type) ? path("scan_by_counting")
                                       : path("scan_by_halves");
    // Dispatch has a plainer sort for a CPU without AVX2, whether that is real or pretended.
    const bool falls_back = has_sort_key && type.build.starts_with("dispatch");
    const path sort = on_vectors(type)                ? path("sort_by_network")
                      : is_cheap(type) && !falls_back ? path("sort_by_counting")
                                                      : path("sort_by_merging");
    const path partition = moves_as_lanes(type) ? path("partition_by_lanes")
                           : objects            ? path("partition_as_objects")
                                                : path("partition_as_bytes");
    const bool by_words = type.kernel == "avx512" && type.kind == makeup::key_in_words;
    return set_of({scan, by_words ? path("partition_by_words") : partition, sort}) |
           expected_inserts(type);
}

// The scripts of the other property tests, with the same generators.
std::uint64_t paths_of(const subject_type& type) {
    paths_taken = 0;
    for (const pattern shape : all_patterns) {
        values source(type, shape, test_seed());
        if (source.has_nans()) continue;  // a NaN takes the scalar paths
        require_agreement(type, wiggle(source, 40));
        require_agreement(type, wiggle(source, 1500));
        require_agreement(type, everything(source, 900, 3000));
        require_agreement(type, build_and_drain(source, 600));
        require_agreement(type, fill_and_drain(source, 3000));
    }
    // With no spare block, a partition's second allocation comes when it has begun.
    values source(type, pattern::random, test_seed());
    script failing = fill_and_drain(source, 1500);
    for (std::size_t pop = 1500; pop < 2500; ++pop) {
        failing[pop].fault_at = 1;
        if (pop % 100 == 0) failing[pop] = {verb::shrink_to_fit};
    }
    require_agreement(type, failing);
    return paths_taken;
}

}  // namespace

TEST_CASE("each queue takes the paths meant for it, and the scripts reach every path") {
    std::uint64_t reached = 0;
    bool any_on_vectors = false;
    for (const subject_type& type : subject_types()) {
        INFO(type.name << " on " << type.build);
        const std::uint64_t taken = paths_of(type);
        const std::uint64_t optional = optional_paths(type);
        CHECK((taken & (scans | partitions | sorts | inserts) & ~optional) ==
              (expected_kernel_paths(type) & ~optional));
        CHECK(((taken & set_of({"flush_by_partition"})) != 0) ==
              (is_cheap(type) && type.element_bytes <= 32));
        const bool is_object = type.kind == makeup::keyed_object || type.kind == makeup::object;
        CHECK(((taken & set_of({"insert_from_back"})) != 0) ==
              (is_object && !type.name.starts_with("pointer")));
        constexpr std::uint64_t always =
            set_of({"append_to_front", "tail_to_layers", "refill_sorted", "refill_in_part"});
        CHECK((taken & always) == always);
        reached |= taken;
        any_on_vectors |= on_vectors(type);
    }
    const std::uint64_t rare =
        any_on_vectors ? set_of({"settle_by_network", "settle_by_insertion"}) : 0;
    const std::uint64_t wanted =
        rare |
        set_of({"tail_sorted", "array_partition", "spill_onto_sorted", "merge", "forced_merge",
                "partition_ahead", "partition_paused", "sampling_paused", "sorted_prefix_skipped",
                "gap_closed_later", "partition_undone", "build_in_layer"});
    CHECK((reached & wanted) == wanted);
}

// The paths that the library names in Traits::took(). They change only the speed, or few inputs
// take them, so the pops do not show which ran.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace support {

inline constexpr auto path_names = std::to_array<std::string_view>({
    // The kernels'.
    "scan_by_lanes",
    "scan_by_sort_keys",
    "scan_by_counting",
    "scan_by_halves",
    "partition_by_lanes",
    "partition_by_words",
    "partition_as_bytes",
    "partition_as_objects",
    "sort_by_network",
    "sort_by_counting",
    "sort_by_merging",
    "settle_by_network",
    "settle_by_insertion",
    "insert_by_masks",
    "insert_by_swaps",
    "insert_by_shifts",
    "insert_by_halves",
    // The structure's.
    "insert_from_back",
    "append_to_front",
    "tail_sorted",
    "array_partition",
    "tail_to_layers",
    "build_in_layer",
    "forced_merge",
    "flush_by_partition",
    "spill_onto_sorted",
    "merge",
    "guaranteed_pivot",
    "refill_sorted",
    "refill_in_part",
    "partition_undone",
    "partition_ahead",
    "partition_paused",
    "sampling_paused",
    "sorted_prefix_skipped",
    "gap_closed_later",
    // Those of the queues with ids and handles.
    "look_up_version",
    "sweep_bucket",
    "sweep_in_slices",
    "sweep_at_once",
    "to_large_form",
    "to_small_form",
    "rebuild_tree",
    "replay_outdated",
    // Those of top_k.
    "filter_by_lanes",
    "look_ahead",
    "insert_by_sorting",
    "cut_candidates",
    // Those of parallel_queue: the only ones on which a call writes to memory that threads share.
    "try_shared_lock",
    "lock_waiting_room",
});
static_assert(path_names.size() <= 64);

// A name that is not listed above does not compile.
class path {
public:
    consteval path(const char* name) {  // NOLINT(google-explicit-constructor)
        for (std::size_t i = 0; path_names.at(i) != name; ++i) bit_ *= 2;
    }

    constexpr std::uint64_t bit() const noexcept { return bit_; }
    bool operator==(const path&) const = default;

private:
    std::uint64_t bit_ = 1;
};

// The bits of the paths that subjects have taken.
extern std::uint64_t paths_taken;

inline bool was_taken(path way) {
    return (paths_taken & way.bit()) != 0;
}

}  // namespace support

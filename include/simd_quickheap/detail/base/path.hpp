// The paths through the code that change only the speed, or that few inputs take. The pops do not
// show which path ran, so each path reports itself to Traits::took(), where the tests record it.
#pragma once

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

enum class path {
    // The kernels'.
    scan_by_lanes,
    scan_by_sort_keys,
    scan_by_counting,
    scan_by_halves,
    partition_by_lanes,
    partition_by_words,
    partition_as_bytes,
    partition_as_objects,
    sort_by_network,
    sort_by_counting,
    sort_by_merging,
    settle_by_network,
    settle_by_insertion,
    insert_by_masks,
    insert_by_swaps,
    insert_by_shifts,
    insert_by_halves,
    // The structure's.
    insert_from_back,
    append_to_front,
    tail_sorted,
    tail_partition,
    tail_to_layers,
    build_in_layer,
    forced_merge,
    flush_by_partition,
    early_spill,
    spill_onto_sorted,
    merge,
    guaranteed_pivot,
    refill_sorted,
    refill_in_part,
    partition_undone,
    partition_ahead,
    partition_paused,
    sampling_paused,
    sorted_prefix_skipped,
    gap_closed_later,
    // Those of the queues with ids and handles.
    look_up_version,
    sweep_bucket,
    sweep_in_slices,
    sweep_at_once,
    to_large_form,
    to_small_form,
    rebuild_tree,
    replay_outdated,
    // Those of top_k.
    filter_by_lanes,
    look_ahead,
    insert_by_sorting,
    cut_candidates,
    // Those of parallel_queue: the only ones on which a call writes to memory that threads share.
    try_shared_lock,
    lock_waiting_room,
};

// The tests define this class, to reach the private members that check invariants.
struct inspector;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

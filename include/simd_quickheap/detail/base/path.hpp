// The paths through the code that change only the speed, or that few inputs take. The pops do not
// show which path ran, so each path reports itself to Traits::took(), where the tests record it.
#pragma once

#include "target.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

enum class path {
    // The kernels'.
    scan_by_lanes,
    scan_by_ranks,
    scan_by_counting,
    scan_by_halves,
    split_by_lanes,
    split_by_words,
    split_as_bytes,
    split_as_objects,
    sort_by_network,
    sort_by_counting,
    sort_by_merging,
    settle_by_network,
    settle_by_insertion,
    insert_near_top,
    insert_by_masks,
    insert_by_min_and_max,
    insert_by_swaps,
    insert_by_shifts,
    insert_by_halves,
    insert_from_back,
    // The structure's.
    append_to_front,
    backlog_sorted,
    backlog_split,
    backlog_by_insertion,
    backlog_to_layers,
    build_in_layer,
    forced_join,
    file_by_split,
    early_spill,
    spill_onto_sorted,
    shorten_front,
    join,
    guaranteed_pivot,
    refill_sorted,
    refill_in_part,
    split_undone,
    split_ahead,
    split_paused,
    sampling_paused,
    sorted_prefix_skipped,
    gap_closed_later,
    // Those of the queues with ids and handles.
    look_up_version,
    sweep_in_place,
    sweep_by_split,
    sweep_in_slices,
    sweep_at_once,
    to_large_form,
    to_small_form,
    rebuild_tree,
    replay_outdated,
    // Those of top_k.
    filter_by_lanes,
    cut_pool,
    descend_ladder,
    leave_ladder,
    // Those of parallel_queue: the only ones on which a call writes to memory that threads share.
    try_shared_lock,
    lock_waiting_room,
};

// The tests define this class, to reach the private members that check invariants.
struct inspector;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail

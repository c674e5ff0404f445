// Brings in the whole library but parallel_queue.hpp, which needs the threading headers.
#pragma once

#include "addressable_queue.hpp"  // IWYU pragma: export
#include "indexed_queue.hpp"      // IWYU pragma: export
#include "isa.hpp"                // IWYU pragma: export
#include "order.hpp"              // IWYU pragma: export
#include "priority_queue.hpp"     // IWYU pragma: export
#include "queue.hpp"              // IWYU pragma: export
#include "top_k.hpp"              // IWYU pragma: export
#include "version.hpp"            // IWYU pragma: export

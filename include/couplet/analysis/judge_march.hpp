#pragma once

#include "couplet/analysis/judgement.hpp"
#include "couplet/analysis/march_record.hpp"

namespace couplet {

/// Says what the structure did in a march, or why that cannot be told.
///
/// One mode that grows makes it unstable, and so does a motion that has grown and stays large. It
/// is stable only if every signal settles, the step resolves every mode, and each decays by more
/// than the error of its growth rate. That error comes from two windows of the history, from the
/// steps in a period, and from the ledger. The grid is not judged: `verify_march` does that.
Judgement judge_march(const MarchRecord& record, const JudgeParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/analysis/detail/record_judging.hpp"
#endif

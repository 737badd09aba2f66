package org.hatstand.internal.report;

import java.util.List;

/** What the user should know about a fit, and reasons to distrust it. */
public record Remarks(List<String> notices, List<String> warnings) {
  /** Nothing to remark. */
  public static final Remarks NONE = new Remarks(List.of(), List.of());

  /** Returns these remarks followed by others. */
  public Remarks and(List<String> moreNotices, List<String> moreWarnings) {
    return new Remarks(
        Standouts.concat(notices, moreNotices), Standouts.concat(warnings, moreWarnings));
  }
}

package org.hatstand.internal.document;

import java.util.List;
import org.hatstand.internal.text.Lists;

/** What the user should know about a fit, and reasons to distrust it. */
public record Remarks(List<String> notices, List<String> warnings) {
  public static final Remarks NONE = new Remarks(List.of(), List.of());

  /** Returns these remarks followed by others. */
  public Remarks and(List<String> moreNotices, List<String> moreWarnings) {
    return new Remarks(Lists.concat(notices, moreNotices), Lists.concat(warnings, moreWarnings));
  }
}

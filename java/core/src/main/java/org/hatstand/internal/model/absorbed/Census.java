package org.hatstand.internal.model.absorbed;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.SelfCheck;

/** What the second pass finds out about all rows. */
final class Census implements Scan<Census> {
  private static final long serialVersionUID = 1;

  /** The rows of leverage one, and those of them that the effects alone fit exactly. */
  long leverageOne, fittedByEffects;

  /** PRESS over s². */
  double press;

  final SelfCheck sums = new SelfCheck();
  final List<Long> doubtful = new ArrayList<>();

  @Override
  public Census start() {
    return new Census();
  }

  @Override
  public void add(Census census, RowEffects rows) {
    ((AbsorbedRows) rows).addTo(census);
  }

  @Override
  public Census merge(Census earlier, Census later) {
    earlier.leverageOne += later.leverageOne;
    earlier.fittedByEffects += later.fittedByEffects;
    earlier.sums.merge(later.sums);
    earlier.press += later.press;
    earlier.doubtful.addAll(later.doubtful);
    return earlier;
  }
}

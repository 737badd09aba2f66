package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.rows.RowLabels;

/**
 * What is deleted one at a time: a row, a cluster or a panel's unit.
 *
 * @param noun "row", or the variable that makes the groups
 * @param groupOfRow empty for rows
 */
public record Unit(String noun, RowLabels labels, Optional<int[]> groupOfRow) {
  public static Unit rows(RowLabels labels) {
    return new Unit("row", labels, Optional.empty());
  }

  public boolean isRow() {
    return groupOfRow.isEmpty();
  }

  public String plural() {
    return noun.endsWith("s") ? noun : noun.replaceFirst("(?<=[^aeiou])y$", "ie") + "s";
  }

  /** Returns the positions of the rows in some units. */
  public long[] members(long... units) {
    return groupOfRow
        .map(
            of ->
                Arrays.stream(units)
                    .flatMap(unit -> Arrays.stream(GroupFits.members(of, (int) unit)))
                    .toArray())
        .orElse(units);
  }

  /** Tells whether a row lies in a group. */
  boolean holds(long group, long row) {
    return groupOfRow.filter(of -> row >= 0 && of[(int) row] == group).isPresent();
  }

  /** Returns the groups' names, by their number. */
  public List<String> names() {
    return labels.of(
        LongStream.rangeClosed(0, Arrays.stream(groupOfRow.orElseThrow()).max().orElse(-1))
            .toArray());
  }
}

package org.hatstand.cli.input;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.internal.text.Lists;

/**
 * A table that is ready to be read.
 *
 * @param choices what was chosen on the way to it, and what was passed over
 */
record FoundTable(ColumnSource source, List<String> choices) {
  FoundTable(ColumnSource source) {
    this(source, List.of());
  }

  FoundTable after(String choice) {
    return new FoundTable(source, Lists.concat(List.of(choice), choices));
  }

  /** Counts the names that it has columns for. */
  long holds(Set<String> wanted) {
    Set<String> headings =
        source.headings().stream().map(FileText::fold).collect(Collectors.toSet());
    return wanted.stream()
        .map(FileText::fold)
        .filter(
            name -> headings.contains(name) || headings.contains(name.replaceAll("\\.\\d+$", "")))
        .count();
  }
}

package org.hatstand.cli.input;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;

/**
 * A table that is ready to be read, unless another would do as well.
 *
 * @param choices what was chosen on the way to it, and what was passed over
 * @param tie the refusal if another would, or null. It waits, so that a workbook with two such
 *     sheets still counts among an archive's files.
 */
record FoundTable(ColumnSource source, List<String> choices, String tie) {
  FoundTable(ColumnSource source, List<String> choices) {
    this(source, choices, null);
  }

  FoundTable(ColumnSource source) {
    this(source, List.of());
  }

  FoundTable after(String choice) {
    return new FoundTable(source, Lists.concat(List.of(choice), choices), tie);
  }

  FoundTable unlessTied() {
    if (tie != null) {
      throw new InputException(String.join("\n", Lists.concat(List.of(tie), choices)));
    }
    return this;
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

package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.request.InputRules;
import org.hatstand.internal.rows.Role;
import org.hatstand.rows.RowBlock;

/**
 * The left side: numbers, or for a binomial model also two categories or cbind(successes,
 * failures).
 */
final class Response {
  private static final Role FAILURES = new Role("failures", 0);

  final List<String> notices = new ArrayList<>();
  private final List<Arithmetic.RowNumbers> sources;

  Response(Syntax left, Arithmetic arithmetic, boolean binomial) {
    if (left instanceof Syntax.Call call
        && call.function().equals("cbind")
        && call.parts().size() == 2) {
      sources = call.parts().stream().map(arithmetic::compile).toList();
    } else if (binomial
        && left instanceof Syntax.Name name
        && isCategories(arithmetic.column(name, Use.Purpose.INFERRED))) {
      sources = List.of(secondLevel(arithmetic.column(name, Use.Purpose.INFERRED)));
    } else {
      sources = List.of(arithmetic.compile(left));
    }
  }

  private static boolean isCategories(DataColumn column) {
    return column.isText() && !Levels.isLogical(column.texts());
  }

  /** As in R, the first level is the failure. */
  private Arithmetic.RowNumbers secondLevel(DataColumn column) {
    int[] levelOfCode = new int[column.texts().size()];
    List<String> levels = Levels.sort(column, levelOfCode);
    notices.add(InputRules.responseCategories(column.name(), levels, true));
    return (first, into, count) -> {
      column.read(first, into, count);
      for (int i = 0; i < count; i++) {
        into[i] = Double.isNaN(into[i]) ? into[i] : levelOfCode[(int) into[i]];
      }
    };
  }

  List<Arithmetic.RowNumbers> sources() {
    return sources;
  }

  void read(RowBlock block) {
    sources.get(0).read(block.firstRow(), block.response(), block.size());
    if (sources.size() == 2) {
      sources.get(1).read(block.firstRow(), block.column(block.slot(FAILURES)), block.size());
    }
  }
}

package org.hatstand.internal.query;

import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.hatstand.deletion.Status;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.Transport;
import org.hatstand.measures.Measure;

/**
 * Each row's status and measures, written straight to the transport. Ask it first, and it runs
 * during the fit's own pass.
 */
public record Measures(List<String> labels, Transport transport)
    implements Query<Measures.Written> {

  /** The first is OK, which is what an unwritten stretch of a sheet reads as. */
  private static final List<Status> STATUSES = List.of(Status.values());

  /** Where the results lie. */
  public record Written(List<Column> columns, Transport.Sheet statuses, Transport.Sheet values) {}

  static Measures from(Request request) {
    return new Measures(request.list("measure"), request.transport());
  }

  @Override
  public Measures.Written run(Study study) {
    List<Measure> measures = Offered.named(labels, study.model());
    Evaluator evaluator = new Evaluator(study.alpha());
    return study.scan(
        rows -> {
          List<Column> columns = Column.of(measures, rows.columnNames().size());
          Transport.Sheet statuses = transport.newSparseSheet(rows.count());
          Transport.Sheet values = transport.newSheet(rows.count(), columns.size());
          Written written = new Written(columns, statuses, values);
          Set<Long> marked = ConcurrentHashMap.newKeySet();
          return new Scan<>(
              () -> written,
              (result, tile) -> write(written, tile, evaluator, marked),
              (earlier, later) -> earlier);
        });
  }

  @Override
  public Answer present(Measures.Written written, Study study) {
    List<String> statuses = STATUSES.stream().map(Status::label).toList();
    Answer answer = new Answer();
    answer.stored(new Answer.Stored("rows", "status", statuses, written.statuses, 0, 1));
    int width = study.analysis().terms().width();
    for (int c = 0; c < written.columns.size(); c++) {
      Measure measure = written.columns.get(c).measure();
      // A per-term measure is one column that holds an n × p matrix.
      if (written.columns.get(c).term() <= 0) {
        int count = measure.isPerTerm() ? width : 1;
        answer.stored(
            new Answer.Stored("measures", measure.label(), List.of(), written.values, c, count));
      }
    }
    return answer;
  }

  /**
   * A fit repeats its pass if some row needs more digits, and that row may then prove to be OK. So
   * the tiles whose statuses were once written are {@code marked}, and are written again.
   */
  private static void write(
      Written written, RowEffects tile, Evaluator evaluator, Set<Long> marked) {
    double[] codes = marked.contains(tile.position(0)) ? new double[tile.size()] : null;
    for (int i = 0; i < tile.size(); i++) {
      Status status = tile.status(i);
      if (status != Status.OK) {
        codes = codes == null ? new double[tile.size()] : codes;
        codes[i] = STATUSES.indexOf(status);
      }
    }
    if (codes != null) {
      marked.add(tile.position(0));
      written.statuses.write(0, tile.position(0), codes, tile.size());
    }
    for (int c = 0; c < written.columns.size(); c++) {
      written.values.write(
          c, tile.position(0), evaluator.values(written.columns.get(c), tile), tile.size());
    }
  }
}

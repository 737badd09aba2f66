package org.hatstand.internal.flat;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.query.Plot;
import org.hatstand.internal.query.Queries;
import org.hatstand.internal.query.Query;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.request.Request;
import org.hatstand.rows.InputException;

/** Answers a request, whichever transport brought it. */
public final class Dispatcher {
  private Dispatcher() {}

  /** Everything that a request's queries gave, with the names that its rows go by. */
  public record Reply(Map<String, Table> tables, List<Answer.Stored> stored, Naming naming) {}

  /** Reads the whole request before any work starts, then runs its queries in order. */
  public static Reply dispatch(Request request) {
    return dispatch(request, Studies.from(request));
  }

  /** Takes the study that has been read from the request. */
  static Reply dispatch(Request request, Study study) {
    List<Query<?>> queries = Queries.read("query", request);
    if (queries.isEmpty()) {
      throw new InputException("query is missing: say what to ask, such as \"measures\".");
    }

    request.requireAllRead();
    queries.forEach(study::requireOffered);

    Map<String, Table> tables = new LinkedHashMap<>();
    List<Answer.Stored> stored = new ArrayList<>();
    List<Document> sections = new ArrayList<>();
    List<String> cautions = new ArrayList<>();
    boolean plots = queries.stream().anyMatch(Plot.class::isInstance);
    for (Query<?> query : queries) {
      Answer answer = study.answer(query);
      tables.putAll(answer.tables());
      stored.addAll(answer.stored());
      (plots ? answer.illustrated() : answer.section()).ifPresent(sections::add);
      cautions.addAll(answer.cautions());
    }
    if (!cautions.isEmpty()) {
      tables.put("cautions", Table.ofLines(cautions));
    }
    if (!sections.isEmpty()) {
      Table display = new Table(sections.size()).text("text", i -> sections.get(i).text());
      tables.put("display", display.text("html", i -> sections.get(i).embeddedHtml()));
    }
    return new Reply(tables, stored, study.naming());
  }
}

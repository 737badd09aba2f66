package org.hatstand.internal.request;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.hatstand.internal.text.Choices;

/** Things of one kind that a request can name, each with a way to read its own settings. */
public final class Registry<T> {
  private final String kind;
  private final Map<String, Function<Request, ? extends T>> readers = new LinkedHashMap<>();

  /** Takes what the things are called in an error, such as "query". */
  public Registry(String kind) {
    this.kind = kind;
  }

  public synchronized Registry<T> add(String name, Function<Request, ? extends T> reader) {
    if (readers.putIfAbsent(name, reader) != null) {
      throw new IllegalArgumentException("There is already a " + kind + " '" + name + "'.");
    }
    return this;
  }

  /** Makes the one with this name from a request. */
  public T read(String name, Request request) {
    return reader(name).apply(request);
  }

  private synchronized Function<Request, ? extends T> reader(String name) {
    return Choices.find(kind, name, readers);
  }
}

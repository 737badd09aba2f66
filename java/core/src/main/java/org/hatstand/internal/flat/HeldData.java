package org.hatstand.internal.flat;

import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.TimeUnit;
import org.hatstand.internal.io.BackgroundCloser;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.rows.Parallel;

/**
 * A model's arrays from an earlier request, with what was worked out from them. They go by a digest
 * of their contents, so a result that was saved and opened again still finds them.
 */
final class HeldData {
  private static final int MOST = 4;
  private static final long IDLE_MINUTES = 10;
  private static final int SEGMENT = 1 << 14, SEGMENTS_PER_TASK = 32;

  /** From the least recently used. One that a request is using is not here. */
  private static final Map<String, HeldData> IDLE = new LinkedHashMap<>();

  private static final BackgroundCloser CLOSER = new BackgroundCloser();
  private static Timer sweeper;

  final Map<String, FileTransport.Stretch> arrays;
  final String digest;

  /** Soft, since a fit with many effects may hold much of the heap. */
  SoftReference<HeldStudy> study = new SoftReference<>(null);

  private final DoubleFile file;
  private long lastUse;

  HeldData(DoubleFile file, Map<String, FileTransport.Stretch> arrays)
      throws NoSuchAlgorithmException {
    this.file = file;
    this.arrays = arrays;
    MessageDigest whole = MessageDigest.getInstance("SHA-256");
    long step = (long) SEGMENT * SEGMENTS_PER_TASK;
    for (String name : arrays.keySet()) {
      FileTransport.Stretch stretch = arrays.get(name);
      long length = stretch.length();
      whole.update((name + " " + length + " ").getBytes(StandardCharsets.UTF_8));
      byte[][] parts = new byte[(int) ((length + step - 1) / step)][];
      Parallel.forEach(
          parts.length,
          Parallel.defaultThreads(),
          task -> parts[task] = hash(stretch, task * step, Math.min(length, (task + 1) * step)));
      Arrays.stream(parts).forEach(whole::update);
    }
    digest = HexFormat.of().formatHex(whole.digest(), 0, 16);
  }

  /**
   * Two independent chains of 64 bits. A cryptographic hash of all the data would take as long as
   * the fit.
   */
  private static byte[] hash(FileTransport.Stretch stretch, long from, long to) {
    double[] values = new double[(int) Math.min(SEGMENT, to - from)];
    long first = 1, second = 2;
    for (long at = from; at < to; at += SEGMENT) {
      int count = (int) Math.min(SEGMENT, to - at);
      stretch.read(at, values, count);
      for (int i = 0; i < count; i++) {
        long bits = Double.doubleToRawLongBits(values[i]);
        bits ^= bits >>> 32;
        first = Long.rotateLeft(first + bits * 0xc2b2ae3d27d4eb4fL, 31) * 0x9e3779b185ebca87L;
        second = Long.rotateLeft(second ^ (bits * 0xff51afd7ed558ccdL), 27) * 5 + 0x52dce729;
      }
    }
    return ByteBuffer.allocate(16).putLong(first).putLong(second).array();
  }

  /** Returns the data with this digest for one request's sole use, or null. */
  static synchronized HeldData take(String digest) {
    return IDLE.remove(digest);
  }

  /** Offers the data to later requests, unless an interrupt has closed their file. */
  void release() {
    HeldData twin;
    synchronized (HeldData.class) {
      lastUse = System.nanoTime();
      // One task that repeats, since one for each request would stay on the heap until it ran.
      if (sweeper == null) {
        sweeper = new Timer("hatstand-sweeper", true);
        sweeper.schedule(new Sweep(), 60_000, 60_000);
      }
      twin = file.isOpen() ? IDLE.put(digest, this) : null;
    }
    if (twin != null) {
      twin.discard();
    }
    takeStale().forEach(HeldData::discard);
  }

  private static synchronized List<HeldData> takeStale() {
    List<HeldData> stale = new ArrayList<>();
    for (HeldData data : List.copyOf(IDLE.values())) {
      if (IDLE.size() > MOST
          || System.nanoTime() - data.lastUse >= TimeUnit.MINUTES.toNanos(IDLE_MINUTES)) {
        stale.add(IDLE.remove(data.digest));
      }
    }
    return stale;
  }

  /** May wait for the disk, so it is called without the lock that other requests need. */
  private void discard() {
    CLOSER.close(file::close);
  }

  private static final class Sweep extends TimerTask {
    @Override
    public void run() {
      takeStale().forEach(HeldData::discard);
    }
  }
}

/** A question in flat form: named settings, and named arrays that some transport holds. */
package org.hatstand.internal.request;

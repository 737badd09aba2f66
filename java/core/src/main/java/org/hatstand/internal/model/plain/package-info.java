/**
 * The linear step that solves its problem as it stands, in extra precision where that is needed.
 */
package org.hatstand.internal.model.plain;

import { type ReactNode, useEffect, useId, useRef } from "react";
import { Whereabouts } from "./header";

interface ModalProps {
  title: ReactNode;
  className: string;
  onClose: () => void;
  children: ReactNode;
}

/** The browser keeps the keyboard inside, closes it on Escape, and gives the focus back. */
export function Modal({
  title,
  className,
  onClose,
  children,
}: ModalProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      className={className}
      onClose={onClose}
    >
      <div className="flags-title">
        <h2 id={id}>{title}</h2>
        <button
          type="button"
          className="flags-close"
          aria-label="Close"
          onClick={() => dialog.current?.close()}
        >
          ×
        </button>
        <Whereabouts />
      </div>
      {children}
    </dialog>
  );
}

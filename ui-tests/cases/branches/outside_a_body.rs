async fn work() -> u8 {
    hop::future! { hop::pure(1).await }.await //~ future_is_written_inside_an_effectful_body
}

fn main() {}

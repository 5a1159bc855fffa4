//! One value as a dict, as filtered JSON and as a log line: `cargo run --example quickstart`.

use asdict::Policy;
use serde::Serialize;

#[derive(Serialize)]
struct Point(i32, i32);

#[derive(Serialize)]
struct User {
    name: String,
    home: Point,
    bio: Option<String>,
    password: String,
    api_token: String,
}

fn main() -> asdict::Result<()> {
    let ada = User {
        name: "Ada".into(),
        home: Point(1, 2),
        bio: None,
        password: "s3cr3t".into(),
        api_token: "t0k3n".into(),
    };

    let dict = asdict::to_dict(&ada)?;
    println!("dict: {dict}");
    println!("home: {}", dict["home"]);

    let public =
        Policy::builder().exclude("**.password").redact("**.*_token").exclude_none().build()?;
    println!("json: {}", public.to_json(&ada)?);
    println!("repr: {}", public.repr(&ada));
    println!("\n{}", public.explain(&ada)?);
    Ok(())
}
